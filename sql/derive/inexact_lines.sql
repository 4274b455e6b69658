-- reads: derived.day_runs, derived.runs, derived.sides
-- One row is a connecting line with planned runs of which only the headway is published.
select distinct line
from derived.day_runs join derived.runs using (run) join ingested.frequencies using (trip)
where not is_exact and line in (select line from derived.sides);
