-- One row is a vehicle's turn from a trip to its next, in a block or at a turnaround that the given `changed_runs`
-- touch.
-- Turns that a plan makes or ends, by adding or cancelling trips, are in its sheets of blocks.
with trips as (
    select
        run, trip_id, line, block_id, last_stop, is_running is not null as moves,
        start_s - zone_s + coalesce(start_shift_s, 0) as leaves_s,
        end_s - zone_s + coalesce(end_shift_s, 0) as arrives_s
    from derived.runs left join changed_runs using (run)
    where is_running is not false
)
select
    service_date, if(is_inferred, null, own.block_id) as block_id, own.trip_id, own.line, station_name as station,
    own.arrives_s,
    next.leaves_s, next.trip_id as next_trip_id, next.line as next_line, layover_s as before_s,
    next.leaves_s - own.arrives_s as after_s
from derived.layovers
join trips as own using (run)
join trips as next on next.run = next_run
join derived.stations on stop = own.last_stop
qualify own.moves or next.moves
    or (not is_inferred and bool_or(own.moves or next.moves) over (partition by service_date, own.block_id))
order by service_date, if(is_inferred, null, own.block_id), if(is_inferred, own.line, ''), own.arrives_s, own.run;
