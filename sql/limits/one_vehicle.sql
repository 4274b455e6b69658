-- reads: derived.runs, derived.stations, found_limits, passes, timeline_runs, timelines
-- What is one vehicle moves as one: the copies of a trip, and portions that run coupled. Trams and metros may pass a
-- stretch in the same minute by chance, so they count as coupled only if they also start or end together.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop)
with courses as (
    select stops_hash as part, * from derived.runs
),
copies as (
    select min(run) as first_run, unnest(list(run)) as run
    from courses join own_timelines('courses') using (part, service_id)
    where not is_night
    group by part, timeline, timetable
    having count(*) > 1
),
abreast as (
    select distinct previous_run, run, stop from passes where left_gap_s = 0 and came_gap_s = 0 and is_new_pair
),
-- A portion may have a platform of its own, or leave out stops that the other one lists.
trains as (
    select timeline, run, start_s, end_s, first.station as origin, second.station as leaves_for,
        last.station as terminus, last_but_one.station as comes_from
    from timeline_runs
    join derived.runs using (run)
    semi join (from ingested.routes where mode = 'rail') using (route_id)
    join derived.stations as first on first.stop = first_stop
    join derived.stations as second on second.stop = second_stop
    join derived.stations as last_but_one on last_but_one.stop = last_but_one_stop
    join derived.stations as last on last.stop = last_stop
    where not is_night
)
select first_run, run, 0, 0, 'one vehicle', null from copies where first_run <> run
union
select previous_run, abreast.run, 0, 0, 'one vehicle', stop
from abreast
join derived.runs as a on a.run = previous_run
join derived.runs as b on b.run = abreast.run
join ingested.routes on routes.route_id = a.route_id
where mode = 'rail' or (on_track and (a.start_s = b.start_s or a.end_s = b.end_s))
union
select min(run) over (partition by timeline, origin, leaves_for, start_s), run, 0, 0, 'one vehicle', null from trains
union
select min(run) over (partition by timeline, comes_from, terminus, end_s), run, 0, 0, 'one vehicle', null from trains;
