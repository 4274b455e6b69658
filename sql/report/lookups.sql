-- Short statements for the report.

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
select *, count(*) over () as total, count(*) filter (is_made) over () as made from syncline.last_connections where plan_id = $plan_id
order by is_made and slack_before_s >= 0, abs(slack_after_s), connection_id limit 25;
