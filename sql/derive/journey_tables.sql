-- Journeys, tied to the network. Python fills these tables.

-- One row is a place where journeys start or end: as the demand calls it, and as the feed does.
create table derived.places (place integer, label varchar, name varchar);

-- One row is a stop of a place.
create table derived.place_stops (place integer, stop integer);

-- One row is the riders who set out from one place for another in an hour; or those assumed for an hour without demand.
create table derived.journeys (
    service_date date, origin integer, destination integer, hour integer, riders double, is_assumed boolean
);

-- One row is a walk between two platforms.
create table derived.walks (platform integer, other integer, walk_s integer, is_timed integer);

-- One row is a pattern's call. Its platform is its stop, and its route too where transfers.txt tells routes apart there.
create table derived.pattern_calls as
with by_route as (
    select unnest([from_stop_id, to_stop_id]) as place from ingested.transfers where coalesce(from_route_id, to_route_id) is not null
),
calls as (
    select
        pattern, position, stop, boards and next_stop is not null as boards, alights and position > 0 as alights,
        if(stop_id in (from by_route) or parent_id in (from by_route), route_id, null) as route_id
    from ingested.stop_times join derived.patterns on pattern = trip join ingested.trips using (trip) join ingested.stops using (stop)
    where pattern in (select pattern from derived.runs where service_id in (
        select service_id from service_days, derived.dates where abs(service_days.service_date - dates.service_date) <= 1
    ))
)
select
    (row_number() over (order by pattern, position) - 1)::integer as call,
    (dense_rank() over (order by stop, route_id) - 1)::integer as platform, *
from calls;
