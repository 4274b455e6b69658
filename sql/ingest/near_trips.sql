-- The part of another operator's feed that matters: the trips that call in or near the box around the agency's stops.
create or replace temp table near_trips as
with own as (
    select finite_number(stop_lat) as lat, finite_number(stop_lon) as lon from raw_stops where lat <> 0 or lon <> 0
),
box as (
    select min(lat) as south, max(lat) as north, min(lon) as west, max(lon) as east,
        getvariable('meet_km') / 111.32 as reach from own
),
near as (
    select stop_id from other_stops, box
    where finite_number(stop_lat) between south - reach and north + reach
        and finite_number(stop_lon) between west - reach / cos(radians(north)) and east + reach / cos(radians(north))
)
from other_trips semi join other_routes using (route_id)
where trip_id in (select trip_id from other_stop_times semi join near using (stop_id));

create or replace temp table near_stop_times as from other_stop_times semi join near_trips using (trip_id);
create or replace temp table near_stops as
with used as (
    select stop_id, parent_station from other_stops semi join near_stop_times using (stop_id)
)
from other_stops where stop_id in (select unnest([stop_id, parent_station]) from used)
    or parent_station in (select unnest([stop_id, parent_station]) from used);

-- Its agencies count as one for each time zone.
create or replace temp view near_agency as select * replace (coalesce(agency_timezone, '') as agency_id)
from other_agency;
create or replace temp view near_routes as
select routes.* replace (
    coalesce((select first(agency_timezone order by own.agency_id = routes.agency_id desc nulls last, own.file_line)
        from other_agency as own), '') as agency_id
)
from other_routes as routes semi join near_trips using (route_id);
create or replace temp view near_frequencies as from other_frequencies semi join near_trips using (trip_id);
create or replace temp view near_calendar as from other_calendar semi join near_trips using (service_id);
create or replace temp view near_calendar_dates as from other_calendar_dates semi join near_trips using (service_id);
create or replace temp view near_pathways as
from other_pathways where from_stop_id in (select stop_id from near_stops)
    and to_stop_id in (select stop_id from near_stops);
create or replace temp view near_transfers as
from other_transfers
where coalesce(from_stop_id in (select stop_id from near_stops), true)
    and coalesce(to_stop_id in (select stop_id from near_stops), true)
    and coalesce(from_trip_id in (select trip_id from near_trips), true)
    and coalesce(to_trip_id in (select trip_id from near_trips), true);
