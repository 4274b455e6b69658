-- One row is a hop that the date's riders could use: of the date's own runs, or of the day before or after.
create or replace temp table hops as
with reach as (
    select 3600 * (getvariable('hours')[1] - 1) as first_s,
        3600 * (getvariable('hours')[2] + 1) + getvariable('no_way_s') as last_s
),
near as (
    select later, run, trip, pattern, lag_s + offset_s as lag_s
    from derived.near_days
    join service_days on service_days.service_date = near_days.service_date + later
    join derived.runs using (service_id), reach
    where near_days.service_date = getvariable('date')
        and (later = 0 or (end_s + offset_s >= first_s and start_s + offset_s <= last_s))
),
in_order as (
    select
        later, run, coalesce(leaving, run) as section, position, call, stop_times.stop,
        coalesce(next_stop, bridges.stop) as next_stop,
        departure_s + lag_s as departure_s, coalesce(bridges.arrival_s, next_arrival_s) + lag_s as arrival_s,
        bridges.stop is not null as is_bridge
    from near join ingested.stop_times using (trip) join derived.pattern_calls using (pattern, position)
    left join (select run, position, leaving from derived.held_calls) using (run, position)
    left join (select * exclude (pattern) from derived.bridges) as bridges using (trip, position)
    where coalesce(next_stop, bridges.stop) is not null
    order by later, run, position
)
select (row_number() over () - 1)::integer as hop, * from in_order;
