-- Gives each limit to the sections that it is about, and adds the limits of the holds themselves. A run's shift only
-- grows along it, so a bound on its last or first section also bounds those between.
create temp table run_ends as select run, arg_max(section, first_position) as last from derived.sections group by run;

create temp table section_limits as
with alongside as (
    select distinct first_run, second_run from found_limits
    where rule in ('headway', 'separation', 'one vehicle', 'copied timetable', 'clock face')
),
hops as (
    select run, stop, next_stop, coalesce(leaving, run) as section,
        row_number() over (partition by run, stop, next_stop order by position) as visit
    from derived.runs join ingested.stop_times using (trip)
    left join (select run, position, leaving from derived.held_calls) using (run, position)
    where next_stop is not null and run in (select unnest([first_run, second_run]) from alongside)
),
shared as (
    select distinct first_run, second_run, a.section as first, b.section as second
    from alongside
    join hops as a on a.run = first_run
    join hops as b on b.run = second_run and (a.stop, a.next_stop) = (b.stop, b.next_stop)
    where a.visit = b.visit or (select pattern from derived.runs where run = first_run) <> (select pattern from derived.runs where run = second_run)
),
leaving as (
    select run, stop, min(leaving) as section from derived.held_calls group by all
)
select shared.first as first_run, shared.second as second_run, low_s, high_s, rule, stop
from found_limits join shared using (first_run, second_run)
where rule in ('headway', 'separation', 'one vehicle', 'copied timetable', 'clock face')
union all
select a.section, b.section, low_s, high_s, rule, stop
from found_limits anti join shared using (first_run, second_run)
join derived.sections as a on a.run = first_run
join derived.sections as b on b.run = second_run
where rule in ('one vehicle', 'copied timetable')
union all
select null, section, low_s, high_s, rule, stop from found_limits join derived.sections on run = second_run where first_run is null
union all
select last, if(rule in ('timed transfer', 'pulse', 'last train connection'), coalesce(section, second_run), second_run), low_s, high_s, rule, found_limits.stop
from found_limits
join run_ends on run_ends.run = first_run
left join leaving on (leaving.run, leaving.stop) = (second_run, found_limits.stop)
where rule not in ('headway', 'separation', 'one vehicle', 'copied timetable', 'clock face');

delete from found_limits;
insert into found_limits from section_limits;
update handovers set first_run = last from run_ends where run = first_run;

insert into found_limits
select arriving, leaving, 0, if(is_allowed, getvariable('hold_s'), 0), 'hold', held_calls.stop
from derived.held_calls join derived.runs using (run) join hold_places using (pattern, position)
where arriving <> leaving
union all
select run, last, 0, getvariable('holds_in_run_s'), 'holds in a run', null from run_ends where last <> run;

-- A train has left its platform before the next one comes.
insert into found_limits
with calls as (
    select
        timeline, calls.previous_stop, calls.stop, run, calls.arrival_s + timeline_runs.lag_s as came_s, calls.departure_s + timeline_runs.lag_s as left_s,
        coalesce(arriving, run) as arriving, coalesce(leaving, run) as leaving
    from timeline_runs
    join ingested.trips using (trip)
    semi join (from ingested.routes where on_track) using (route_id)
    join ingested.stop_times as calls using (trip)
    left join derived.held_calls using (run, position)
    where calls.previous_stop is not null and calls.next_stop is not null
)
select lag(leaving) over in_turn as previous, arriving, least(0, getvariable('platform_clear_s') - (came_s - lag(left_s) over in_turn)), null, 'platform', stop
from calls
window in_turn as (partition by timeline, previous_stop, stop order by left_s, run)
qualify previous is not null;
