-- One row is the runs of the planned dates that share their stations and running times. Times count from the start.
-- A call's kind is 0 where its time is estimated, 1 where it is published, and 2 at a timepoint.
with own as (
    select runs.*, days, operator is not null as is_foreign
    from derived.runs
    join (select run, list(day order by day) as days from derived.day_runs join derived.dates using (service_date)
        group by run)
        using (run)
    join ingested.routes using (route_id)
),
profiles as (
    select
        trip,
        list(station order by position) as stations,
        list(arrival_s - first_s order by position) as arrivals,
        list(departure_s - first_s order by position) as departures,
        list(is_published::integer + is_timepoint::integer order by position) as kinds
    from ingested.stop_times
    join (select distinct trip, start_s - lag_s as first_s from own) using (trip)
    join derived.stations using (stop)
    group by trip
)
select
    line, direction, towards, is_foreign, is_frequency, days, stations, arrivals, departures, kinds,
    list(run order by start_s, run) as runs,
    list(start_s order by start_s, run) as starts,
    list(trip_id order by start_s, run) as ids,
    list(block_id order by start_s, run) as blocks
from own join profiles using (trip) join derived.directions using (line, direction)
group by line, direction, towards, is_foreign, is_frequency, days, stations, arrivals, departures, kinds
order by try_cast(line as integer), line, direction, starts, runs;
