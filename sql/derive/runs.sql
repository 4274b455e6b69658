-- reads: derived.patterns, run_starts, trip_ends
-- One row is a run: a trip, or one departure of a frequency-based trip. `lag_s` is added to its trip's stop times.
-- Runs with one `timetable` make the same calls at the same times. A route is in whole minutes if nearly all of its
-- first departures are, or of its timepoints: times in between are often worked out to the second.
create table derived.runs as
select
    (row_number() over (order by trip, lag_s) - 1)::integer as run,
    trip,
    trip_id,
    (row_number() over (partition by trip order by lag_s) - 1)::integer as nth,
    service_id,
    route_id,
    direction_id,
    line,
    direction,
    path,
    pattern,
    if(is_frequency, null, block_id) as block_id,
    is_frequency,
    lag_s,
    0 as zone_s,
    stops_hash,
    hash(times_hash, lag_s) as timetable,
    nearly_all(count(*) filter ((start_s + lag_s) % 60 = 0) over same_route, count(*) over same_route)
        or nearly_all(sum(if(lag_s % 60 = 0, whole_timepoints, 0)) over same_route, sum(timepoints) over same_route)
        as is_in_whole_minutes,
    first_arrival_s + lag_s as first_arrival_s,
    start_s + lag_s as start_s,
    end_s + lag_s as end_s,
    last_departure_s + lag_s as last_departure_s,
    first_stop, second_stop, last_but_one_stop, last_stop,
    trips.file_line
from run_starts
join trip_ends using (trip)
join ingested.trips using (trip)
join derived.patterns using (pattern)
window same_route as (partition by route_id)
order by run;

-- One row is a section: the part of a run that moves as one, from the stop at `first_position` on. A run's first
-- section bears the run's number.
create table derived.sections as select run as section, run, 0 as first_position, null::bigint as first_sequence
from derived.runs;
