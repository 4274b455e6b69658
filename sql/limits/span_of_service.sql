-- reads: found_limits, passes
-- Between any two stops, the first run is no later and the last no earlier.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop)
select null, run, null, 0, 'first train', stop from passes where previous_run is null and not is_night
union all
select null, run, 0, null, 'last train', stop from passes where is_last and not is_night;
