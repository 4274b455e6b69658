-- The services of every date that has much the same trips as the planned one may be retimed too.
insert into moving_services
with planned as (
    select distinct route_id, timetable, true as is_planned from derived.runs semi join derived.day_runs using (run)
),
shares as (
    select service_id, count(*) as runs, count(is_planned) as planned from derived.runs
    left join planned using (route_id, timetable) group by all
),
alike as (
    select service_date from service_days join shares using (service_id)
    group by service_date having sum(planned) >= getvariable('least_alike_share') * sum(runs)
)
select distinct service_id from service_days semi join alike using (service_date)
anti join moving_services using (service_id);
