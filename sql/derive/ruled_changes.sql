-- reads: timeline_runs
-- One row is a row of transfers.txt between two platforms that it covers. The row of higher rank wins: trips, then
-- routes, then a platform over its station, and then the stricter one.
create temp table platform_rules as
with places as (
    select stop, stop_id, unnest([stop_id, parent_id]) as place from ingested.stops where location_type = 0
)
select
    transfers.*, here.stop as from_stop, there.stop as to_stop,
    [
        (from_trip_id is not null)::integer + (to_trip_id is not null)::integer,
        (from_trip_id is null and from_route_id is not null)::integer
            + (to_trip_id is null and to_route_id is not null)::integer,
        (here.stop_id = from_stop_id)::integer + (there.stop_id = to_stop_id)::integer,
        (transfer_type = 3)::integer, coalesce(min_transfer_s, 0), (transfer_type = 1)::integer
    ] as rank,
    coalesce(from_trip_id, to_trip_id) is not null as names_a_trip
from ingested.transfers
join places as here on here.place = from_stop_id
join places as there on there.place = to_stop_id
where transfer_type <= 3;

-- One row is a change between two runs that a timed row, or a row for a single trip, may apply to, with the row that
-- wins. Joins are by trip where a row names one, since some feeds have such rows by the hundred thousand.
create temp table ruled_changes as
with special as (
    from platform_rules where transfer_type = 1 or names_a_trip
),
calls as (
    select
        timeline, is_night, offset_s, stop, previous_stop, next_stop, run, route_id, trip_id, boards, alights,
        arrival_s + lag_s as arrival_s, departure_s + lag_s as departure_s
    from ingested.stop_times join ingested.trips using (trip) join timeline_runs using (trip)
    where stop in (select unnest([from_stop, to_stop]) from special)
),
feeders as (
    select feeder, to_stop, coalesce(to_trip_id, '') as to_key, if(names_a_trip, 7200, 1800) as reach_s
    from special
    join (select calls as feeder, unnest([trip_id, '']) as from_key from calls where alights)
        on feeder.stop = from_stop and from_key = coalesce(from_trip_id, '')
),
changes as (
    select distinct feeder, onward, onward.departure_s - feeder.arrival_s as slack_s
    from feeders
    join (select calls as onward, unnest([trip_id, '']) as to_key from calls where boards) as keyed
        on onward.timeline = feeder.timeline and onward.stop = to_stop and keyed.to_key = feeders.to_key
    where onward.run <> feeder.run and onward.departure_s - feeder.arrival_s between -1200 and reach_s
        and (not feeder.is_night or feeder.offset_s <> onward.offset_s)
),
keyed as (
    from changes, unnest([feeder.trip_id, '']) as a(from_key), unnest([onward.trip_id, '']) as b(to_key)
)
select
    feeder.run as feeder_run, feeder.stop as from_stop, feeder.arrival_s - feeder.offset_s as arrival_s,
    onward.run as onward_run, onward.stop as to_stop, slack_s, transfer_type, min_transfer_s, names_a_trip,
    from_trip_id is not null and to_trip_id is not null as names_both_trips,
    feeder.route_id = onward.route_id and rank[1] + rank[2] = 0
        and (onward.next_stop = feeder.previous_stop
            or (onward.previous_stop, onward.next_stop) = (feeder.previous_stop, feeder.next_stop))
        as is_pointless
from keyed
join platform_rules as rules
    on rules.from_stop = feeder.stop and rules.to_stop = onward.stop
    and coalesce(from_trip_id, '') = from_key and coalesce(to_trip_id, '') = to_key
where (from_trip_id is not null or feeder.route_id = coalesce(from_route_id, feeder.route_id))
    and (to_trip_id is not null or onward.route_id = coalesce(to_route_id, onward.route_id))
qualify row_number() over (partition by feeder_run, feeder.stop, feeder.arrival_s - feeder.offset_s, onward_run,
    onward.stop, slack_s order by rank desc, file_line) = 1;
