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
)
select
    service_date::varchar as date, line, direction, towards, stations, arrivals, dwells,
    list(start_s order by start_s, run) as starts, list(shift_s order by start_s, run) as shifts
from day join profiles using (trip) join derived.directions using (line, direction)
group by all
order by date, line, direction, starts, stations;
