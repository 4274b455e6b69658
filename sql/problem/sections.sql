-- One row is a section.
select
    run, line_number as line, direction, start_s, end_s,
    coalesce(lead(section) over (partition by run order by first_position), next_run, -1)::integer as next_section,
    is_in_whole_minutes
from derived.sections
join derived.runs using (run)
join derived.lines using (line)
left join (select run, min(next_run) as next_run from derived.turns group by run) using (run)
order by section;
