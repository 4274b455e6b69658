-- One row is a run that another repeats an hour later, where runs are so far apart that people time their walk to the
-- stop. With a clock face, the two have one shift.
create table derived.hourly_repeats as
with starts as (
    select timeline, run, route_id, stops_hash, line, start_s from timeline_runs join derived.runs using (run) where not is_night
),
spaced as (
    from (select distinct timeline, route_id, stops_hash, start_s from starts)
    qualify lead(start_s) over (partition by timeline, route_id, stops_hash order by start_s) - start_s >= getvariable('clock_face_gap_s')
)
select distinct own.line, own.run, later.run as later_run
from starts as own
semi join spaced using (timeline, route_id, stops_hash, start_s)
join starts as later using (timeline, route_id, stops_hash)
where later.start_s = own.start_s + 3600;

insert into found_limits
select run, later_run, 0, 0, 'clock face', null from derived.hourly_repeats where getvariable('clock_face');
