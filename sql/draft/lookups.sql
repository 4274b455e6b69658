-- Short statements about a timetable that is being edited.

-- name: sections
select run, first_position::integer as position from derived.sections order by section;

-- name: hourly_repeats
select run, later_run from derived.hourly_repeats;

-- name: changing
select feeder_run, onward.direction, sum(passengers) as riders
from derived.batches join derived.connections using (connection) join derived.sides as onward on onward.side = to_side
where service_date = $date and list_contains($stops, stop) and list_contains($lines, onward.line)
group by all;

-- name: plan_edits
select proposal, definition from syncline.edits where plan_id = $plan_id order by edit;

-- name: published
select proposal, trip_id, route_id, service_id, day_types, stop_ids, times_before, times_after, edits
from syncline.kept.approved where plan_id = $plan_id order by rowid;

-- name: publish
insert into syncline.kept.approved
select
    $plan_id, proposal::integer, trip_id, route_id, service_id, day_types::json::integer[], stop_ids::json::varchar[],
    times_before::json::integer[][], times_after::json::integer[][], edits
from published;

-- name: retimed_runs
select run from hops order by hop;

-- name: changes_service
select plan_id from plans join edits using (plan_id)
where output_sha256 = $sha256
    and (kind not in ('shift', 'hold') or list_has_any(json_keys(settings), ['starting', 'ending', 'days']))
limit 1;
