-- reads: derived.held_calls, derived.runs, hold_places, section_limits
-- A run stands only so much longer at one call. These limits lie between two sections of that call, so they go by the
-- sections' numbers.
insert into section_limits (first_run, second_run, low_s, high_s, rule, stop)
select arriving, leaving, 0, if(is_allowed, getvariable('hold_s'), 0), 'hold', held_calls.stop
from derived.held_calls join derived.runs using (run) join hold_places using (pattern, position)
where arriving <> leaving;
