-- One row is a call of a run that has a section among the given `moved`, with the shifts of its arrival and departure.
with runs as (
    select run, trip from derived.runs where run in (select run from derived.sections join moved using (section))
)
select
    run, position, calls.stop, coalesce(a.shift_s, 0) as arrival_shift_s, coalesce(b.shift_s, 0) as departure_shift_s
from runs
join ingested.stop_times as calls using (trip)
left join derived.held_calls using (run, position)
left join moved as a on a.section = coalesce(arriving, run)
left join moved as b on b.section = coalesce(leaving, run);
