-- reads: derived.dates, derived.runs, day_kinds, service_days
-- One row is a planned run with its copy under another service, on a date that has nearly the same timetable. A weekend
-- that has a weekly service of its own is not a weekday's copy, whatever its times.
create temp table copied_runs as
with planned as (
    select kind, day_type(service_date) as day_type, any_value(runs) as runs
    from day_kinds semi join derived.dates using (service_date)
    group by all
),
weekly as (
    select service_date
    from service_days semi join (from ingested.calendar where end_date - start_date >= 7 and list_bool_or(weekdays))
        using (service_id)
),
candidates as (
    select distinct planned.kind, other.kind as other_kind, greatest(planned.runs, other.runs) as runs
    from planned join day_kinds as other
        on other.kind <> planned.kind and abs(other.runs - planned.runs) <= 0.05 * planned.runs
    where day_type(service_date) = planned.day_type or service_date not in (from weekly)
),
kind_runs as (
    select service_date as kind, route_id, timetable, min(run) as run, arg_min(service_id, run) as service_id
    from service_days join derived.runs using (service_id)
    where service_date in (select unnest([kind, other_kind]) from candidates)
    group by all
),
alike as (
    select own.run, other.run as copy_run, other.service_id
    from candidates
    join kind_runs as own using (kind)
    join kind_runs as other on other.kind = other_kind
        and (other.route_id, other.timetable) = (own.route_id, own.timetable)
    qualify count(*) over (partition by own.kind, other_kind) >= 0.95 * runs
)
select distinct * from alike where run <> copy_run;
