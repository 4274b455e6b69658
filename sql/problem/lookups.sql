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

-- name: journeys
select origin, destination, hour, is_assumed, sum(riders) as riders from derived.journeys where service_date = $date
group by all order by destination, origin, hour, is_assumed;

-- name: courses
select pattern, list(stop_id order by position) from derived.patterns join ingested.stop_times on trip = pattern join ingested.stops using (stop)
group by pattern order by pattern;

-- name: demand_hours
select [coalesce(min(hour), 24), coalesce(max(hour), 0)] from derived.journeys where service_date = $date;
