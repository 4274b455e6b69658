-- reads: derived.runs, block_order, found_limits
-- A run has its vehicle from its first arrival to its last departure, and the block's next run takes it no sooner.
-- Some feeds list one call twice, as the last of a run and the first of the next. Those two runs move together, or
-- part by the whole dwell: anything between would make them overlap.
insert into found_limits
with chained as (
    select previous_run, run from block_order union select last_to_end, run from block_order
),
handovers as (
    select
        previous_run, chained.run, next.first_stop, next.first_arrival_s - previous.last_departure_s as free_s,
        if(free_s < 0 and next.first_arrival_s = previous.end_s and next.start_s = previous.last_departure_s, -free_s,
            null) as clear_s
    from chained
    join derived.runs as previous on previous.run = previous_run
    join derived.runs as next on next.run = chained.run
)
select previous_run, run, least(0, -free_s), if(clear_s is null, null, 0), 'block overlap', first_stop, its_end(),
    its_start(), clear_s
from handovers;
