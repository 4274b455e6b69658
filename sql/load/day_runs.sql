-- One row is a run on a planned date.
select day, run from derived.day_runs join day_numbers using (service_date) order by all;
