-- reads: derived.lines, derived.runs, found_limits, moving_services
-- A run moves no further than its line may, and to no time below zero.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop)
select null, run, -least(max_shift_s, greatest(first_arrival_s - zone_s, 0)), max_shift_s, 'largest shift', null
from derived.runs join derived.lines using (line) semi join moving_services using (service_id);
