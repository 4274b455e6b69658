-- reads: derived.runs, found_limits, timelines
-- One row is a run that another repeats an hour later, where runs are so far apart that people time their walk to the
-- stop. With a clock face, the two have one shift.
create table derived.hourly_repeats as
with courses as (
    select hash(route_id, stops_hash) as part, * from derived.runs
),
starts as (
    select part, timeline, run, line, start_s from courses join own_timelines('courses') using (part, service_id)
    where not is_night
),
spaced as (
    from (select distinct part, timeline, start_s from starts)
    qualify lead(start_s) over (partition by part, timeline order by start_s) - start_s
        >= getvariable('clock_face_gap_s')
)
select distinct own.line, own.run, later.run as later_run
from starts as own
semi join spaced using (part, timeline, start_s)
join starts as later using (part, timeline)
where later.start_s = own.start_s + 3600;

insert into found_limits (first_run, second_run, low_s, high_s, rule, stop)
select run, later_run, 0, 0, 'clock face', null from derived.hourly_repeats where getvariable('clock_face');
