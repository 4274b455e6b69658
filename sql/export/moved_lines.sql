-- One row is a line of stop_times.txt whose times move, with the shifts of its arrival and of its departure.
with steps as (
    select trip_id, first_sequence, coalesce(shift_s, 0) - coalesce(lag(shift_s) over (partition by run order by first_position), 0) as step_s
    from derived.sections join derived.runs using (run) left join moved using (section)
    where not is_frequency
    qualify step_s <> 0
)
select
    text.file_line,
    sum(if(coalesce(first_sequence < whole_number(stop_sequence), true), step_s, 0))::integer as arrival_s,
    sum(if(coalesce(first_sequence <= whole_number(stop_sequence), true), step_s, 0))::integer as departure_s
from ingested.stop_time_text as text join steps using (trip_id)
group by all
having arrival_s <> 0 or departure_s <> 0
order by file_line;
