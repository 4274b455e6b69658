-- A timed meet between two routes is still made.
insert into found_limits
with promises as (
    from ingested.transfers where transfer_type = 1
),
places as (
    from (select stop, unnest([stop_id, parent_id]) as place from ingested.stops)
    where place in (select unnest([from_stop_id, to_stop_id]) from promises)
),
calls as (
    select
        timeline, place, stop, run, route_id, trip_id, boards, alights,
        arrival_s + lag_s as arrival_s, departure_s + lag_s as departure_s
    from places join ingested.stop_times using (stop) join ingested.trips using (trip) join timeline_runs using (trip)
),
feeders as (
    select calls.*, to_stop_id, to_route_id, to_trip_id
    from promises join calls on place = from_stop_id
    where alights and route_id = coalesce(from_route_id, route_id) and trip_id = coalesce(from_trip_id, trip_id)
)
select feeders.run, onward.run, feeders.arrival_s - onward.departure_s, null, 'timed transfer', onward.stop
from feeders
join calls as onward on onward.timeline = feeders.timeline and onward.place = to_stop_id
where onward.boards
    and onward.route_id <> feeders.route_id
    and onward.route_id = coalesce(to_route_id, onward.route_id)
    and onward.trip_id = coalesce(to_trip_id, onward.trip_id)
    and onward.departure_s - feeders.arrival_s between 0 and getvariable('timed_meet_s');
