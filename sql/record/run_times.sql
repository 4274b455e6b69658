-- One row is a run that may move, of one of the `routes`, with its published times.
create or replace temp table run_times as
with days as (
    select run, list(distinct day_type(service_date)::integer) as day_types from derived.day_runs group by run
)
select
    run, trip_id, nth, route_id, service_id, coalesce(day_types, []) as day_types,
    list(position order by position) as positions,
    list(stop_sequence order by position) as sequences,
    list(stop_id order by position) as stop_ids,
    list([arrival_s + lag_s - zone_s, departure_s + lag_s - zone_s] order by position) as times
from derived.runs
semi join (select second_run as run from derived.limits where rule = 'largest shift') using (run)
left join days using (run)
join ingested.stop_times using (trip)
join ingested.stops using (stop)
where is_published and list_contains(getvariable('routes')::varchar[], route_id)
group by all;
