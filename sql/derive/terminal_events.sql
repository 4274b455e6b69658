-- reads: derived.day_runs, derived.runs, derived.stations
-- One row is an arrival or a departure of a run that no block links, at a terminal of its line. A loop keeps its
-- direction.
with ends as (
    select
        service_date, run, line, start_s, end_s,
        first.station as first_station, last.station as last_station,
        if(first.station = last.station, direction, -1) as loop_direction
    from derived.day_runs
    join derived.runs using (run)
    join derived.stations as first on first.stop = first_stop
    join derived.stations as last on last.stop = last_stop
    qualify block_id is null or count(*) over (partition by service_date, block_id) = 1
),
events as (
    select service_date, line, last_station as station, loop_direction, end_s as time_s, false as leaves, run from ends
    union all
    select service_date, line, first_station, loop_direction, start_s, true, run from ends
)
select
    (service_date - date '1970-01-01')::integer as day,
    dense_rank() over (order by service_date, line, station, loop_direction) as terminal,
    time_s, leaves, run
from events
order by terminal, time_s, leaves, run;
