-- reads: derived.runs, block_order, found_limits
-- In a block, a vehicle keeps the time to turn and to run empty to its next start, and part of today's break.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
with chained as (
    select distinct previous_run, run from block_order
),
breaks as (
    select
        previous_run, chained.run, next.first_stop,
        next.start_s - previous.end_s as layover_s,
        coalesce(distance_m(here.lat, here.lon, there.lat, there.lon), 0) / getvariable('empty_run_m_per_s') as empty_s
    from chained
    join derived.runs as previous on previous.run = previous_run
    join derived.runs as next on next.run = chained.run
    join ingested.stops as here on here.stop = previous.last_stop
    join ingested.stops as there on there.stop = next.first_stop
),
needs as (
    select *,
        greatest(getvariable('turnaround_s') + round(empty_s),
            getvariable('layover_kept_share') * layover_s) as needed_s
    from breaks
)
select previous_run, run, least(0, ceil(needed_s - layover_s)), null, 'block layover', first_stop, its_end(),
    its_start() from needs;
