-- One row is a line of stop_times.txt with what becomes of it, and the shifts of its arrival and of its departure.
-- The given `steps` say from which event on each version of a trip has a shift. An event's key is twice its
-- stop_sequence, and one more for the departure.
with lines as (
    select file_line, trip_id, fate, 2 * coalesce(try_cast(stop_sequence as bigint), 0) as event_key
    from ingested.stop_time_text join (select distinct trip_id::varchar as trip_id, fate from steps) using (trip_id)
),
spans as (
    select *, lead(event_key, 1, 1::bigint << 62) over (partition by trip_id, fate order by event_key) as next_key
    from (select * replace (trip_id::varchar as trip_id) from steps)
)
select
    file_line, fate,
    any_value(shift_s) filter (spans.event_key <= lines.event_key) as arrival_s,
    any_value(shift_s) filter (next_key > lines.event_key + 1) as departure_s
from lines join spans using (trip_id, fate)
where spans.event_key <= lines.event_key + 1 and next_key > lines.event_key
group by file_line, fate
having fate <> -1 or arrival_s <> 0 or departure_s <> 0
order by file_line, fate;
