-- Short statements of the derive stage.

-- name: start
drop schema if exists memory.derived cascade;
create schema derived;

-- name: stops
select stop_id, stop_name, lat, lon, parent_id, stop_code from ingested.stops order by stop;

-- name: served_stops
select distinct stop from ingested.stop_times join derived.patterns on pattern = trip order by stop;

-- name: routes
select route_id, agency_id, short_name, long_name, colour, mode from ingested.routes order by route_id;

-- name: days
select service_date, timetable, runs from day_kinds order by 1;

-- name: other_zones
select distinct routes.time_zone, feed_info.time_zone from ingested.routes, ingested.feed_info
where routes.time_zone <> feed_info.time_zone order by 1;

-- name: runs_on_date
select count(*) from derived.day_runs where service_date = $date;

-- name: counted_days
select distinct day from ingested.count_rows;

-- name: ridership_days
select distinct day from ingested.od_rows;

-- name: counted_windows
-- reads: derived.counts
select distinct start_s, end_s from derived.counts where service_date = $date and feeders > 0 order by 1, 2;

-- name: batches_between
-- reads: derived.batches
select count(*) from derived.batches where service_date = $date and arrival_s >= $start_s and arrival_s < $end_s;

-- name: unserved
select round(coalesce(sum(passengers), 0), 3) from derived.counts where feeders = 0;

-- name: free_held_trips
delete from ingested.held_trips;

-- name: platforms
select platform, stop, route_id, count(*) filter (boards) as boardings, bool_or(alights) as alights
from derived.pattern_calls group by all order by platform;

-- name: stop_service
select stop, (departure_s + lag_s) // 3600 as hour, count(*) as departures
from derived.day_runs join derived.runs using (run) join ingested.stop_times using (trip)
where service_date = $date and departure_s + lag_s >= 0 group by all order by all;

-- name: boarding_days
select distinct day from ingested.boarding_rows;

-- name: ridership_labels
select distinct unnest([origin, destination]) from ingested.od_rows where day = $day and trips > 0 order by 1;

-- name: add_journeys
insert into derived.journeys by name select $date as service_date, $is_assumed as is_assumed, * from found;

-- name: daily_journeys
select origin, destination, sum(riders order by riders) as riders from derived.journeys where service_date = $date
group by all order by all;

-- name: measured_calls
select (pattern::bigint << 32) + call as key, arg_max(medians, (is_real, position)),
    arg_max(spreads, (is_real, position))
from derived.call_lateness where medians is not null group by key order by key;

-- name: section_patterns
select pattern from derived.sections join derived.runs using (run) order by section;

-- name: met_routes
select route_id from ingested.routes where operator is not null;

-- name: operator_dates
select operator, list(distinct service_date)
from (select distinct operator, service_id from derived.runs join ingested.routes using (route_id))
left join service_days using (service_id)
group by operator order by operator nulls first;

-- name: hold_names
select lower(unnest([line, route_id])) from derived.routes
union select lower(unnest([stop_id, station_id, station_name])) from ingested.stops join derived.stations using (stop);

-- name: has_buses
select bool_or(not on_track) from ingested.routes semi join derived.runs using (route_id);

-- name: section_modes
select not on_track as is_bus from derived.sections join derived.runs using (run) join ingested.routes using (route_id)
order by section;

-- name: named_track
create temp table named_track (one_end integer, other_end integer, is_single boolean);

-- name: serves_both
select true
from derived.patterns join ingested.trips on trip = pattern
semi join (from ingested.routes where on_track) using (route_id)
join ingested.stop_times using (trip) join derived.stations using (stop)
group by pattern having bool_or(list_contains($one, station)) and bool_or(list_contains($other, station))
limit 1;
