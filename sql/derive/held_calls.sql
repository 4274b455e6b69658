-- reads: derived.runs, derived.sections
-- One row is a call of a run that has several sections, with those in which it arrives and leaves.
create table derived.held_calls as
with cuts as (
    select run, list(section order by first_position) as sections,
        list(first_position order by first_position)[2:] as firsts
    from derived.sections group by run having count(*) > 1
)
select
    run, position, stop, previous_stop, next_stop, arrival_s + lag_s as arrival_s, departure_s + lag_s as departure_s,
    sections[1 + len(list_filter(firsts, lambda first: first < position))] as arriving,
    sections[1 + len(list_filter(firsts, lambda first: first <= position))] as leaving
from cuts join derived.runs using (run) join ingested.stop_times using (trip);

-- The same by the time of day, for tables that know a call by its run, stop and time, on whichever date.
create view derived.held_arrivals as
select run, stop, arrival_s % 86400 as day_s, min(arriving) as section from derived.held_calls group by all;
create view derived.held_departures as
select run, stop, departure_s % 86400 as day_s, max(leaving) as section from derived.held_calls group by all;

-- The same for the calls that limits name.
create table derived.call_sections as
select run, arrival_at(stop) as call, arriving as section from derived.held_calls
union select run, departure_at(stop), leaving from derived.held_calls
union select run, its_start(), run from derived.held_calls
union select run, its_end(), arriving from derived.held_calls where next_stop is null;
