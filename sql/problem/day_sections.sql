-- One row is a section on a planned date.
select day, section from derived.day_runs join derived.sections using (run) join derived.dates using (service_date)
order by all;
