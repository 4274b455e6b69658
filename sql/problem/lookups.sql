-- Short statements that load the router's arrays.

-- name: hop_columns
select section, call, position from hops;

-- name: published_hops
select run, stop, next_stop, departure_s, arrival_s, later = 0 as is_own_day from hops;

-- name: run_names
select trip_id, line_number as line, direction from derived.runs join derived.lines using (line) order by run;

-- name: calls
select if(boards, platform, -1) as start, if(alights, platform, -1) as "end" from derived.pattern_calls order by call;

-- name: walks
from derived.walks order by all;

-- name: places
select label, name, coalesce(list(stop order by stop) filter (stop is not null), [])
from derived.places left join derived.place_stops using (place)
group by place, label, name order by place;

-- name: platforms
select distinct platform, stop from derived.pattern_calls order by platform;

-- name: courses
select pattern, list(stop_id order by position) from derived.patterns join ingested.stop_times on trip = pattern
join ingested.stops using (stop)
group by pattern order by pattern;

-- name: demand_hours
select [coalesce(min(hour), 24), coalesce(max(hour), 0)] from derived.journeys where service_date = $date;

-- name: feed_calls
select stop, stop_sequence as sequence, arrival_s, departure_s, is_published, is_timepoint, boards, alights, position
from ingested.stop_times order by trip, position;

-- name: feed_stops
select stop_id as stop_ids, station, coalesce(station_name, stop_id) as station_names
from ingested.stops join derived.stations using (stop) order by stop;

-- name: weekly_services
select service_id, weekdays, start_date, end_date from ingested.calendar where start_date <= end_date order by all;

-- name: exceptional_dates
select service_id, service_date, is_added from ingested.calendar_dates where service_date is not null order by all;

-- name: towards
select line_number, direction, towards from derived.directions join derived.lines using (line);

-- name: limit_calls
select rule, coalesce(first_call, $along) as first_call, coalesce(second_call, $along) as second_call
from derived.limits order by limit_id;

-- name: barred_holds
from derived.barred_holds;

-- name: single_track_ends
select distinct a.station, b.station
from derived.single_track
join derived.stations as a on a.station_name = from_station
join derived.stations as b on b.station_name = to_station
order by all;

-- name: batch_counts
select count_id, start_s, end_s
from derived.batches join derived.counts using (count_id, service_date, connection) order by batch;

-- name: platform_stops
select any_value(stop) as platform_stop from derived.walk_up_departures group by platform order by platform;
