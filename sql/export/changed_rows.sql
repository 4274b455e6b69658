-- One row is a trip, with the least and the most by which its times differ in the adjusted feed. The lines that differ
-- are compared in their order.
create or replace temp table old_stop_times as
from ingested.stop_time_text semi join differing_lines using (file_line) where trip_id is not null order by file_line;

create or replace temp table trip_changes as
with rows as (
    select
        old.trip_id, old.file_line, old.untimed_hash is distinct from new.untimed_hash as is_damaged,
        old.arrival_time as old_arrival, old.departure_time as old_departure,
        new.arrival_time as new_arrival, new.departure_time as new_departure
    from old_stop_times as old positional join (from adjusted_stop_times where trip_id is not null) as new
),
seconds as (
    select clock, clock_seconds(clock) as seconds
    from (select distinct unnest([old_arrival, old_departure, new_arrival, new_departure]) as clock from rows)
),
differences as (
    select
        trip_id, file_line, is_damaged,
        if(old_arrival = new_arrival, 0, c.seconds - a.seconds) as arrival_s,
        if(old_departure = new_departure, 0, d.seconds - b.seconds) as departure_s,
        (old_arrival is not null and arrival_s is null) or (old_departure is not null and departure_s is null)
            as is_unreadable
    from rows
    left join seconds as a on a.clock = old_arrival
    left join seconds as b on b.clock = old_departure
    left join seconds as c on c.clock = new_arrival
    left join seconds as d on d.clock = new_departure
    union all
    select distinct trip_id, null, false, 0, 0, false
    from ingested.stop_time_text semi join old_stop_times using (trip_id) anti join differing_lines using (file_line)
    where coalesce(arrival_time, departure_time) is not null
)
select
    trip_id,
    min(least(arrival_s, departure_s)) as least_s,
    max(greatest(arrival_s, departure_s)) as most_s,
    bool_or(is_unreadable) as is_unreadable,
    bool_or(is_damaged) as is_damaged,
    min(file_line) filter (is_damaged) as damaged_line
from differences
group by trip_id;
