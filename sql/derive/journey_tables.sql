-- reads: derived.dates, derived.patterns, derived.runs, derived.stations, service_days
-- Journeys, tied to the network. Python fills these tables.

-- One row is a place where journeys start or end: as the demand calls it, and as the feed does.
create table derived.places (place integer, label varchar, name varchar);

-- One row is a stop of a place.
create table derived.place_stops (place integer, stop integer);

-- One row is the riders who set out from one place for another in an hour; or those assumed where there is no demand.
-- They set out evenly between these two seconds of the hour.
create table derived.journeys (
    service_date date, origin integer, destination integer, hour integer, riders double, is_assumed boolean,
    from_s integer default 0, until_s integer default 3600
);

-- One row is a walk between two platforms.
create table derived.walks (platform integer, other integer, walk_s integer, is_timed integer);

-- One row is a trip whose vehicle goes on, with riders aboard, as a trip that starts at another station. The way there
-- is one more hop.
create table derived.bridges as
with linked as (
    select first.trip, first.pattern, second.first_stop as stop,
        greatest(second.first_arrival_s, first.last_departure_s) - first.lag_s as arrival_s
    from ingested.transfers
    join derived.runs as first on first.trip_id = from_trip_id
    join derived.runs as second on second.trip_id = to_trip_id
    join derived.stations as here on here.stop = first.last_stop
    join derived.stations as there on there.stop = second.first_stop
    where transfer_type = 4 and here.station - there.station <> 0 and second.start_s >= first.last_departure_s
        and not first.is_frequency and not second.is_frequency
    qualify row_number() over (partition by first.trip order by second.start_s, second.run) = 1
)
from linked join (select trip, position from ingested.stop_times where next_stop is null) using (trip);

-- One row is a pattern's call. Its platform is its stop, and its route too where transfers.txt tells routes apart.
create table derived.pattern_calls as
with by_route as (
    select unnest([from_stop_id, to_stop_id]) as place from ingested.transfers
    where coalesce(from_route_id, to_route_id) is not null
),
listed as (
    select
        pattern, position, stop, boards and next_stop is not null
            or (next_stop is null and pattern in (select pattern from derived.bridges)) as boards,
        alights and position > 0 as alights
    from ingested.stop_times join derived.patterns on pattern = trip
    union all
    select pattern, position + 1, min(stop), false, min(stop) = max(stop) from derived.bridges
    group by pattern, position
),
calls as (
    select
        pattern, position, stop, boards, alights,
        if(stop_id in (from by_route) or parent_id in (from by_route), route_id, null) as route_id
    from listed join ingested.trips on trip = pattern join ingested.stops using (stop)
    where pattern in (select pattern from derived.runs where service_id in (
        select service_id from service_days, derived.dates
        where abs(service_days.service_date - dates.service_date) <= 1
    ))
)
select
    (row_number() over (order by pattern, position) - 1)::integer as call,
    (dense_rank() over (order by stop, route_id) - 1)::integer as platform, *
from calls;
