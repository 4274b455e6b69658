-- reads: derived.duty_trips, derived.onward_calls, derived.routes, derived.runs, found_limits, moving_services
-- reads: timelines
-- Some runs do not move at all.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop)
with fixed as (
    select run,
        case
            when service_id not in (from moving_services) then 'not a planned day'
            when not may_move then 'locked'
            when trip in (from ingested.held_trips) then 'held trip'
        end as rule
    from derived.runs join derived.routes using (route_id)
    where service_id in (select service_id from timelines)
        or run in (select run from derived.onward_calls union select run from derived.duty_trips)
)
select null, run, 0, 0, rule, null from fixed where rule is not null;
