-- reads: derived.day_runs, derived.runs
-- One row is a run of a date, with all that a count may know it by.
select run, trip_id, route_id, direction_id, line, direction, start_s
from derived.day_runs join derived.runs using (run)
where service_date = $date
order by run;
