-- One row is a connecting line's runs on a date that share their stations and running times.
with day as (
    select service_date, runs.*, coalesce(shift_s, 0) as shift_s
    from derived.day_runs
    join derived.runs using (run)
    left join (select trip_id, nth, shift_s from syncline.shifts where plan_id = $plan_id) using (trip_id, nth)
    where line in (select line from derived.sides)
),
profiles as (
    select
        trip,
        list(station order by position) as stations,
        list(arrival_s - first_s order by position) as arrivals,
        list(departure_s - arrival_s order by position) as dwells
    from ingested.stop_times
    join (select distinct trip, start_s - lag_s as first_s from day) using (trip)
    join derived.stations using (stop)
    group by trip
),
-- For a run with holds: by how much more each departure is later.
held as (
    select trip_id, list(later_s order by position) as later
    from (
        select trips.trip_id, position, (sum(coalesce(hold_s, 0)) over (partition by trip order by position))::integer as later_s
        from ingested.trips
        semi join (from syncline.holds where plan_id = $plan_id) using (trip_id)
        join ingested.stop_times using (trip)
        left join (from syncline.holds where plan_id = $plan_id) using (trip_id, stop_sequence)
    )
    group by trip_id
)
select
    service_date::varchar as date, line, direction, towards, stations, arrivals, dwells,
    list(start_s order by start_s, run) as starts, list(shift_s order by start_s, run) as shifts,
    list(later order by start_s, run) as holds
from day left join held using (trip_id) join profiles using (trip) join derived.directions using (line, direction)
group by all
order by date, line, direction, starts, stations;
