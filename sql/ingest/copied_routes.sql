-- One row is a trip with the places and times of its two ends.
create or replace temp macro trip_outlines(stop_times, trips, routes) as table
with ends as (
    select
        trip_id, count(*) as calls, min(clock_seconds(departure_time)) as start_s,
        max(clock_seconds(arrival_time)) as end_s,
        arg_min(stop_id, whole_number(stop_sequence)) as first_id,
        arg_max(stop_id, whole_number(stop_sequence)) as last_id
    from query_table(stop_times) group by trip_id
)
select
    trip_id, route_id, coalesce(route_short_name, route_long_name, route_id) as name, calls, start_s, end_s,
    {lat: first.lat, lon: first.lon} as first_place, {lat: last.lat, lon: last.lon} as last_place
from ends join query_table(trips) using (trip_id) join query_table(routes) using (route_id)
join ingested.stops as first on first.stop_id = first_id
join ingested.stops as last on last.stop_id = last_id;

-- One row is a trip of another feed's route that copies one of the agency's own: most of its trips run between the same
-- places as one of those, at the same times or under the same name.
create or replace temp table copied_trips as
with own as materialized (
    select distinct * exclude (trip_id) from trip_outlines('ingested.stop_time_text', 'raw_trips', 'raw_routes')
),
other as materialized (
    select *, name[instr(name, ':') + 1:] as plain_name
    from trip_outlines('met_stop_times_' || getvariable('number'), 'met_trips_' || getvariable('number'),
        'met_routes_' || getvariable('number'))
),
alike as (
    select trip_id, other.first_place as a, own.first_place as b, other.last_place as c, own.last_place as d
    from other join own using (calls, start_s, end_s)
    union all
    select trip_id, other.first_place, own.first_place, other.last_place, own.last_place
    from other join (select distinct name as plain_name, calls, first_place, last_place from own) as own
        using (plain_name, calls)
),
twins as (
    select trip_id from alike
    where distance_m(a.lat, a.lon, b.lat, b.lon) <= 100 and distance_m(c.lat, c.lon, d.lat, d.lon) <= 100
)
select trip_id, plain_name from other
qualify avg((trip_id in (from twins))::integer) over (partition by route_id) >= 0.5;
