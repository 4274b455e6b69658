-- On every connection, whoever catches the day's last onward run still does.
insert into found_limits
with calls as (
    from side_calls join timelines using (service_id) where not is_night
),
last_times as (
    select timeline, side, max(departure_s) as departure_s from calls where boards group by all
),
last_runs as (
    select timeline, from_side, to_side, run, departure_s - walk_s as latest_s
    from calls join last_times using (timeline, side, departure_s) join derived.connections on to_side = side
    where boards
),
stops as (
    select side as to_side, min(stop) as stop from derived.side_platforms group by all
)
select calls.run, last_runs.run, arrival_s - latest_s, null, 'last train connection', stops.stop
from last_runs
join calls on calls.timeline = last_runs.timeline and side = from_side
join stops using (to_side)
where alights and latest_s - arrival_s between 0 and 2 * (select max(max_shift_s) from derived.lines);
