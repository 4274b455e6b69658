-- One row is a run's call at one side of a connection, on any kind of day.
create temp table side_calls as
with trip_calls as (
    select side, trip, arrival_s, departure_s, boards, alights
    from ingested.stop_times
    join (select distinct trip, route_id, direction_id, direction from derived.runs) using (trip)
    join derived.side_platforms using (stop, route_id, direction_id, direction)
)
select side, run, service_id, arrival_s + lag_s as arrival_s, departure_s + lag_s as departure_s, boards, alights
from trip_calls join derived.runs using (trip);

create temp table feeder_calls as
select service_date, side, run, arrival_s
from side_calls join derived.day_runs using (run)
where alights and side in (select from_side from derived.connections);

-- One row is a run that people can change to.
create table derived.onward_calls as
select service_date, side, run, arrival_s, departure_s
from side_calls join derived.day_runs using (run)
where boards and side in (select to_side from derived.connections);
