-- One row is an adopted change with the run of today's feed that has its old times or its new ones, if there is one.
-- Ids often change between feeds. So failing its own trip, any with those times on the same kind of day will do.
create or replace temp table approved_runs as
with approved as (
    select rowid as change, * from syncline.kept.approved where plan_id = getvariable('plan_id')
),
candidates as (
    select change, run, run_times.trip_id = approved.trip_id as is_own, times <> times_before as is_in_feed
    from approved join run_times using (route_id, stop_ids)
    where times in (times_before, times_after)
        and (is_own or run_times.service_id = approved.service_id or list_has_any(run_times.day_types, approved.day_types))
    qualify rank() over (partition by change order by is_own desc, is_in_feed) = 1
),
copies as (
    select change, second_run as run, false as is_own, is_in_feed
    from candidates join derived.limits on first_run = run and rule = 'copied timetable'
),
matches as (
    from (from candidates union all from copies)
    qualify row_number() over (partition by run order by is_own desc, change) = 1
)
select approved.*, run, is_in_feed from approved left join matches using (change)
where run is not null or change not in (select change from candidates);
