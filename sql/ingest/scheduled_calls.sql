-- One row is a trip's call. A place is a line's direction at a stop.
create temp table scheduled_calls as
select
    trip, trip_id, position, stop_sequence, stop_id, parent_id, arrival_s, departure_s, is_frequency, line, direction,
    dense_rank() over (order by line, direction, stop_id)::integer as place
from ingested.stop_times
join (select trip, trip_id, line, direction, is_frequency from derived.runs where nth = 0) using (trip)
join ingested.stops using (stop);

-- One row is a date, with the instant from which its times count, and by how much the clocks change around it.
create temp table day_starts as
with days as (
    select day::date as date, epoch(timezone(getvariable('zone'), day + interval 12 hour))::bigint - 43200 as zero_s
    from range(timestamp '2000-01-01', timestamp '2100-01-01', interval 1 day) as calendar(day)
)
select
    *, lag(zero_s) over in_order + 86400 - zero_s as morning_change_s, zero_s + 86400 - lead(zero_s) over in_order as night_change_s
from days
window in_order as (order by date);
