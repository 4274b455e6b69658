-- Remembers the times that a plan of adopted proposals gives its runs.
insert into syncline.kept.approved
with calls as (
    select plan_id, proposal, run, shift_s, trip_id, unnest(sequences) as sequence, unnest(times) as old
    from syncline.shifts join run_times using (trip_id, nth)
    where plan_id = getvariable('plan_id')
),
moved as (
    select calls.plan_id, calls.proposal, run, sequence, old, shift_s,
        coalesce(hold_s, 0) as held_s, sum(coalesce(hold_s, 0)) over (partition by run order by sequence) as so_far_s
    from calls
    left join syncline.holds on (holds.plan_id, holds.trip_id, stop_sequence) = (calls.plan_id, calls.trip_id, sequence)
)
select
    plan_id, proposal, trip_id, route_id, service_id, day_types, stop_ids, times,
    list([old[1] + shift_s + so_far_s - held_s, old[2] + shift_s + so_far_s] order by sequence)
from moved join run_times using (run)
group by all
order by all;
