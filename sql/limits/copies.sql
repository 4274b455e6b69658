-- reads: copied_runs, found_limits
-- A run moves like its copies on the dates that repeat a planned date's timetable.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop)
select run, copy_run, 0, 0, 'copied timetable', null from copied_runs;
