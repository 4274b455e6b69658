-- One row is a duty that works one of the given `touched` runs, or that drives the block of one of the given
-- `new_trips` when that starts. New trips that fall into no duty come last, in a row with no duty.
with events as (
    select own.* replace (coalesce(own.block_id, runs.block_id) as block_id)
    from derived.duty_events as own left join derived.runs using (run)
),
pieces as (
    select duty, service_id, block_id, list(trip_service_id) as services, min(start_s) as start_s, max(end_s) as end_s
    from events group by duty_number, duty, service_id, block_id
),
found as (
    select duty, service_id, if(is_cancelled::boolean, 'cancelled', 'changed') as kind, trip_id, start_s
    from events join touched using (run)
    union
    select duty, pieces.service_id, 'added', new.trip_id::varchar, new.start_s
    from new_trips as new
    join derived.runs on run = template
    left join pieces
        on pieces.block_id = new.block_id::varchar and list_contains(services, runs.service_id)
        and new.start_s between pieces.start_s and pieces.end_s
)
select
    duty, service_id,
    coalesce(list(trip_id order by start_s, trip_id) filter (kind = 'cancelled'), []) as cancelled,
    coalesce(list(trip_id order by start_s, trip_id) filter (kind = 'changed'), []) as changed,
    coalesce(list(trip_id order by start_s, trip_id) filter (kind = 'added'), []) as added
from found
group by all
order by all;
