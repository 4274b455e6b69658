-- One row is a run.
select line_number as line, direction, start_s, end_s, coalesce(next_run, -1) as next_run, is_in_whole_minutes
from derived.runs
join line_numbers using (line)
left join (select run, min(next_run) as next_run from derived.turns group by run) using (run)
order by run;
