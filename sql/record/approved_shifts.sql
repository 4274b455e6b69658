-- One row is a section of a run that does not have its adopted times yet, with the shift that gives it those.
with cuts as (
    select run, list(first_position) as firsts from derived.sections semi join approved_runs using (run) group by run
),
pending as (
    select
        run, proposal, positions, times_before, times_after,
        list_has_all(firsts, [
            positions[call] for call in range(1, len(positions) + 1)
            if times_after[call][2] - times_after[call][1] <> times_before[call][2] - times_before[call][1]
        ]) as has_its_holds
    from approved_runs join run_times using (run) join cuts using (run)
    where not is_in_feed
)
select
    section, proposal, has_its_holds,
    times_after[list_position(positions, first_position)][2] - times_before[list_position(positions, first_position)][2] as shift_s
from pending join derived.sections using (run)
order by section;
