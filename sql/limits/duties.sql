-- reads: derived.duties, derived.duty_trips, found_limits
-- Between a driver's trips, and a vehicle's, there is time to turn and to run empty. A meal break stays one, and no
-- duty gets much longer.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
with turns as (
    select
        duty_trips.*,
        getvariable('turnaround_s')
            + if(between_s > 0, 0, round(coalesce(distance_m(a.lat, a.lon, b.lat, b.lon), 0)
                / getvariable('empty_run_m_per_s'))) as needed_s
    from derived.duty_trips join ingested.stops as a on a.stop = previous_stop
    join ingested.stops as b on b.stop = start_stop
)
select previous_run, run, least(0, needed_s - slack_s), null, owner || '''s turn', start_stop, previous_call, start_call
from turns
union all
select previous_run, run, getvariable('meal_break_s') - slack_s, null, 'meal break', start_stop, previous_call,
    start_call
from turns where owner = 'driver' and slack_s >= getvariable('meal_break_s')
union all
select first.run, last.run, null, getvariable('longer_duty_s'), 'longer duty', null, first.start_call, last.end_call
from derived.duties;
