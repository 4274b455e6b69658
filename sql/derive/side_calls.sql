-- reads: derived.connections, derived.day_runs, derived.near_days, derived.runs, derived.side_platforms, service_days
-- One row is a run's call at one side of a connection, on any kind of day.
create temp table side_calls as
with trip_calls as (
    select side, trip, stop, arrival_s, departure_s, boards, alights
    from ingested.stop_times
    join (select distinct trip, route_id, direction_id, direction from derived.runs) using (trip)
    join derived.side_platforms using (stop, route_id, direction_id, direction)
)
select side, run, stop, service_id, arrival_s + lag_s as arrival_s, departure_s + lag_s as departure_s, boards, alights
from trip_calls join derived.runs using (trip);

create temp table feeder_calls as
select service_date, side, run, stop, arrival_s
from side_calls join derived.day_runs using (run)
where alights and side in (select from_side from derived.connections);

-- One row is a run that people can change to: the date's own, or one of the day before or after that comes near them.
create table derived.onward_calls as
with reach as (
    select service_date, min(arrival_s) - 1200 as first_s, max(arrival_s) + getvariable('longest_wait_s') as last_s
    from feeder_calls
    group by all
)
select dates.service_date, side, run, stop, arrival_s + offset_s as arrival_s, departure_s + offset_s as departure_s
from derived.near_days as dates
left join reach using (service_date)
join service_days on service_days.service_date = dates.service_date + later
join side_calls using (service_id)
where boards and side in (select to_side from derived.connections)
    and (later = 0 or side_calls.departure_s + offset_s between first_s and last_s);
