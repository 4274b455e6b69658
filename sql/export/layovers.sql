-- One row is a vehicle's turn from a trip to its next, in a block or at a turnaround that a plan changes.
with held as (
    select trip_id, sum(hold_s)::integer as held_s from syncline.holds where plan_id = $plan_id group by all
),
trips as (
    select
        run, trip_id, line, block_id, last_stop, shift_s is not null as moves, start_s - zone_s + coalesce(shift_s, 0) as leaves_s,
        end_s - zone_s + coalesce(shift_s, 0) + coalesce(held_s, 0) as arrives_s
    from derived.runs
    left join (select trip_id, nth, shift_s from syncline.shifts where plan_id = $plan_id) using (trip_id, nth)
    left join held using (trip_id)
)
select
    service_date, if(is_inferred, null, own.block_id) as block_id, own.trip_id, own.line, station_name as station, own.arrives_s,
    next.leaves_s, next.trip_id as next_trip_id, next.line as next_line, layover_s as before_s, next.leaves_s - own.arrives_s as after_s
from derived.turns
join trips as own using (run)
join trips as next on next.run = next_run
join derived.stations on stop = own.last_stop
qualify own.moves or next.moves
    or (not is_inferred and bool_or(own.moves or next.moves) over (partition by service_date, own.block_id))
order by service_date, if(is_inferred, null, own.block_id), if(is_inferred, own.line, ''), own.arrives_s, own.run;
