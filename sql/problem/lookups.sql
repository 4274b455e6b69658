-- Short statements that load the router's arrays.

-- name: hop_columns
select section, departure_s, arrival_s, call, position, stop, next_stop from hops;

-- name: calls
select if(boards, platform, -1) as start, if(alights, platform, -1) as "end" from derived.pattern_calls order by call;

-- name: walks
from derived.walks order by all;

-- name: places
select distinct place, platform from derived.place_stops join derived.pattern_calls using (stop) order by all;

-- name: journeys
select origin, destination, hour, is_assumed, sum(riders) as riders from derived.journeys where service_date = $date
group by all order by destination, origin, hour, is_assumed;
