-- reads: derived.connections, derived.lines, derived.side_platforms, found_limits, side_calls, timelines
-- On every connection, whoever catches the day's last onward run still does.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
with last_of_services as (
    select side, service_id, run, stop, departure_s
    from side_calls semi join (select side, service_id, max(departure_s) as departure_s from side_calls where boards
        group by all)
        using (side, service_id, departure_s)
    where boards
),
last_runs as (
    select timeline, from_side, to_side, run, stop, departure_s - walk_s as latest_s
    from (
        from last_of_services join timelines using (service_id)
        where not is_night
        qualify departure_s = max(departure_s) over (partition by timeline, side)
    )
    join derived.connections on to_side = side
),
wanted as (
    select distinct service_id, from_side, to_side, run, stop, latest_s from last_runs join timelines using (timeline)
),
stops as (
    select side as to_side, min(stop) as stop from derived.side_platforms group by all
)
select calls.run, wanted.run, arrival_s - latest_s, null, 'last train connection', stops.stop, arrival_at(calls.stop),
    departure_at(wanted.stop)
from wanted
join (from side_calls where alights) as calls on calls.service_id = wanted.service_id and side = from_side
join stops using (to_side)
where latest_s - arrival_s between 0 and 2 * (select max(max_shift_s) from derived.lines);
