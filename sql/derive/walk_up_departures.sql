-- reads: derived.choices, derived.connections, derived.counts, derived.day_runs, derived.demand, derived.runs
-- reads: derived.side_platforms
-- One row is a departure of a counted route from a platform with three or more, in the counted hours and the hour on
-- either side. A platform here is a stop with the stop that follows.
create table derived.walk_up_departures as
with spans as (
    select service_date, min(start_s) - 3600 as from_s, max(end_s) + 3600 as until_s from derived.counts group by all
),
counted_routes as (
    select service_date, route_id
    from (select distinct service_date, choice from derived.demand)
    join derived.choices using (choice)
    join (select connection, unnest([from_side, to_side]) as side from derived.connections) using (connection)
    join derived.side_platforms using (side)
),
departures as (
    select service_date, stop, next_stop, run, departure_s + lag_s as departure_s
    from derived.day_runs
    join derived.runs using (run)
    semi join counted_routes using (service_date, route_id)
    join spans using (service_date)
    join ingested.stop_times using (trip)
    where next_stop is not null and stop_times.departure_s + lag_s >= from_s
        and stop_times.departure_s + lag_s < until_s
),
platforms as (
    select service_date, stop, next_stop,
        (row_number() over (order by service_date, stop, next_stop) - 1)::integer as platform
    from departures
    group by service_date, stop, next_stop
    having count(*) > 2
)
select service_date, platform, run, stop, departure_s from departures
join platforms using (service_date, stop, next_stop);
