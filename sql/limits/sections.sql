-- reads: derived.call_sections, derived.held_calls, derived.runs, derived.sections, found_limits
-- Gives each limit to the sections that hold its calls. This is the one place that knows how runs are cut.
create temp table section_limits as
with cut as (
    select distinct run from derived.held_calls
),
touched as materialized (
    select *, first_run in (from cut) is true or second_run in (from cut) as is_cut from found_limits
),
alongside as (
    select distinct first_run, second_run from touched where is_cut and first_run is not null and second_call is null
),
hops as (
    select
        run, pattern, stop, next_stop, coalesce(here.leaving, run) as leaving,
        coalesce(there.arriving, run) as arriving,
        row_number() over (partition by run, stop, next_stop order by position) as visit
    from (select run, trip, pattern from derived.runs
        where run in (select unnest([first_run, second_run]) from alongside))
    join ingested.stop_times using (trip)
    left join (select run, position, leaving from derived.held_calls) as here using (run, position)
    left join (select run, position - 1 as position, arriving from derived.held_calls) as there using (run, position)
    where next_stop is not null
),
shared as (
    select distinct * from (
        select first_run, second_run, unnest([a.leaving, a.arriving]) as first,
            unnest([b.leaving, b.arriving]) as second
        from alongside
        join hops as a on a.run = first_run
        join hops as b on b.run = second_run and (a.stop, a.next_stop) = (b.stop, b.next_stop)
        where a.visit = b.visit or a.pattern <> b.pattern
    )
)
select first_run, second_run, low_s, high_s, rule, stop, first_call, second_call, clear_s
from touched where not is_cut
union all
select coalesce(a.section, first_run), coalesce(b.section, second_run), low_s, high_s, rule, stop, first_call,
    second_call, clear_s
from (from touched where is_cut and second_call is not null)
left join derived.call_sections as a on (a.run, a.call) = (first_run, first_call)
left join derived.call_sections as b on (b.run, b.call) = (second_run, second_call)
union all
select first, second, low_s, high_s, rule, stop, first_call, second_call, clear_s
from (from touched where second_call is null) join shared using (first_run, second_run)
union all
select a.section, b.section, low_s, high_s, rule, stop, first_call, second_call, clear_s
from (from touched where is_cut and second_call is null) anti join shared using (first_run, second_run)
left join derived.sections as a on a.run = first_run
join derived.sections as b on b.run = second_run;
