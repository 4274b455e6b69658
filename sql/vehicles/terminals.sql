-- One row is a stop where runs of one of the agency's own routes start or end.
create or replace table derived.terminals as
with ends as (
    select distinct route_id, line, unnest([first_stop, last_stop]) as stop from derived.runs
)
select (row_number() over (order by route_id, stop) - 1)::integer as terminal, route_id, line, stop
from ends semi join (from ingested.routes where operator is null) using (route_id);

-- One row is a run of the agency's own, as a vehicle works it.
create or replace view derived.workings as
select run, first.terminal as origin, last.terminal as destination, start_s, end_s, coalesce(block_id, '') as block
from derived.runs
join derived.terminals as first on (first.route_id, first.stop) = (runs.route_id, first_stop)
join derived.terminals as last on (last.route_id, last.stop) = (runs.route_id, last_stop);
