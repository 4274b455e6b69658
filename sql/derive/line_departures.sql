-- reads: derived.day_runs, derived.runs, derived.stations
-- One row is a run's departure from the station where most runs of its line and direction start on that date.
create table derived.line_departures as
with day as (
    from derived.day_runs join derived.runs using (run)
),
main_starts as (
    select service_date, line, direction, station
    from day join derived.stations on stop = first_stop
    group by service_date, line, direction, station
    qualify row_number() over (partition by service_date, line, direction order by count(*) desc, station) = 1
),
trip_departures as (
    select service_date, trip, min(departure_s) as departure_s
    from ingested.stop_times
    join derived.stations using (stop)
    join (select distinct service_date, trip, line, direction from day) using (trip)
    join main_starts using (service_date, line, direction, station)
    where next_stop is not null
    group by all
)
select
    service_date, line, direction, run,
    departure_s + lag_s as departure_s,
    departure_s + lag_s - lag(departure_s + lag_s) over in_order as gap_s
from day join trip_departures using (service_date, trip)
window in_order as (partition by service_date, line, direction order by departure_s + lag_s, run);
