-- reads: derived.day_runs, derived.directions, derived.line_departures, derived.periods, derived.runs
-- reads: derived.stations, derived.turns
-- One row is a line and direction in a period.
create temp table period_runs as
select periods.service_date, periods.start_s as period_start_s, periods.end_s as period_end_s, runs.*
from derived.periods
join derived.day_runs using (service_date)
join derived.runs using (run)
where runs.start_s >= periods.start_s and runs.start_s < periods.end_s;

create table derived.line_parameters as
with paths as (
    select
        service_date, period_start_s, period_end_s, line, direction,
        count(*) as path_runs,
        sum(count(*)) over same_direction as runs,
        median(end_s - start_s) as travel_s,
        -- For a period in which no run leaves the usual first station.
        (max(start_s) - min(start_s)) / nullif(count(*) - 1, 0) as path_headway_s,
        median(layover_s) as reentry_s,
        bool_or(is_inferred) as reentry_is_inferred,
        bool_and(first.station = last.station) as is_loop
    from period_runs
    left join derived.turns using (service_date, run)
    join derived.stations as first on first.stop = first_stop
    join derived.stations as last on last.stop = last_stop
    group by service_date, period_start_s, period_end_s, line, direction, path
    window same_direction as (partition by service_date, period_start_s, line, direction)
    qualify row_number() over (same_direction order by path_runs desc, travel_s desc, path) = 1
),
headways as (
    select
        service_date, start_s as period_start_s, line, direction,
        median(gap_s) as headway_s,
        avg(gap_s) as mean_headway_s,
        round(stddev_pop(gap_s) / nullif(avg(gap_s), 0), 4) as headway_cv
    from derived.line_departures join derived.periods using (service_date)
    where departure_s >= start_s and departure_s < end_s
    group by all
),
round_trips as (
    select *,
        case
            when is_loop then travel_s + reentry_s
            when count(reentry_s) over both_ways = 2 then sum(travel_s + reentry_s) over both_ways
        end as round_trip_s
    from paths
    window both_ways as (partition by service_date, period_start_s, line)
)
select
    service_date, period_start_s, period_end_s, line, direction, towards,
    runs::integer as runs,
    (runs - path_runs)::integer as short_turns,
    coalesce(headway_s, path_headway_s) as headway_s,
    coalesce(mean_headway_s, path_headway_s) as mean_headway_s,
    headway_cv, travel_s, reentry_s, reentry_is_inferred, round_trip_s,
    round_trip_s / nullif(coalesce(headway_s, path_headway_s), 0) as trains_needed
from round_trips
join derived.directions using (line, direction)
left join headways using (service_date, period_start_s, line, direction);
