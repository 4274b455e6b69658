-- Short statements for the report and the workbench.

-- name: leg
select line, a.station_name as origin, b.station_name as destination
from derived.pattern_calls as here
join derived.patterns using (pattern)
join derived.stations as a on a.stop = here.stop
join derived.pattern_calls as there on there.call = $last
join derived.stations as b on b.stop = there.stop
where here.call = $first;

-- name: database
select path from duckdb_databases() where database_name = 'syncline';

-- name: last_connections
select
    station, from_line, from_towards, to_line, to_towards, last_arrival, last_departure, slack_before_s, slack_after_s,
    count(*) over () as total, count(*) filter (is_made) over () as made
from syncline.last_connections where plan_id = $plan_id
order by is_made and slack_before_s >= 0, abs(slack_after_s), connection_id, service_date limit 25;

-- name: turns
select day, run, next_run, is_inferred from derived.layovers join derived.dates using (service_date) order by all;

-- name: route_names
select line, route_id, short_name, long_name, colour
from derived.routes join ingested.routes using (route_id) order by line, route_id;

-- name: stop_names
select station, stop_id, stop_code from derived.stations join ingested.stops using (stop)
where stop <> station or stop_code is not null order by all;
