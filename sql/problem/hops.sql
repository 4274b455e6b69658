-- One row is a hop that the date's riders could use: of the date's own runs, or of the day before or after.
create or replace temp table hops as
with reach as (
    select 3600 * min(hour) - 3600 as first_s, 3600 * (max(hour) + 1) + getvariable('no_way_s') as last_s
    from derived.journeys where service_date = getvariable('date')
),
near as (
    select later, run, trip, pattern, line, direction, lag_s + 86400 * later as lag_s, first_s, last_s
    from (values (0), (1), (-1)) as days(later)
    join service_days on service_date = getvariable('date') + later
    join derived.runs using (service_id), reach
    where end_s + 86400 * later >= first_s and start_s + 86400 * later <= last_s
),
in_order as (
    select later, run, coalesce(leaving, run) as section, position, call, line, direction, stop_times.stop, next_stop, departure_s + lag_s as departure_s, next_arrival_s + lag_s as arrival_s
    from near join ingested.stop_times using (trip) join derived.pattern_calls using (pattern, position)
    left join (select run, position, leaving from derived.held_calls) using (run, position)
    where next_stop is not null
    order by later, run, position
)
select (row_number() over () - 1)::integer as hop, * from in_order;
