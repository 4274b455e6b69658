-- reads: found_limits, passes, timelines
-- Consecutive runs keep their order, their distance, and nearly their gap.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop)
with pairs as (
    select
        previous_run, run,
        min((left_gap_s::bigint << 32) + stop) as gap_and_stop,
        min((greatest(least(left_gap_s, came_gap_s), 0)::bigint << 32) + stop) as distance_and_stop
    from passes
    where previous_run is not null and is_new_pair
    group by all
),
changes as (
    select *, allowed_gap_change_s(gap_and_stop >> 32) as change_s from pairs
)
select previous_run, run, -change_s, change_s, 'headway', gap_and_stop & 4294967295 from changes
union all
select
    previous_run, run, least(0, getvariable('separation_s') - (distance_and_stop >> 32)), null,
    'separation', distance_and_stop & 4294967295
from pairs;
