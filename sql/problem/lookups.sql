-- Short statements that load the router's arrays.

-- name: hop_columns
select section, departure_s, arrival_s, call, position, stop, next_stop from hops;

-- name: calls
select if(boards, platform, -1) as start, if(alights, platform, -1) as "end" from derived.pattern_calls order by call;

-- name: walks
from derived.walks order by all;

-- name: places
select
    label, name, coalesce(list(stop_id order by stop) filter (stop is not null), []),
    coalesce(list([lat, lon] order by stop) filter (lat + lon is not null), [])
from derived.places left join derived.place_stops using (place) left join ingested.stops using (stop)
group by place, label, name order by place;

-- name: platforms
select stop_id from (select distinct platform, stop from derived.pattern_calls) join ingested.stops using (stop) order by platform;

-- name: journeys
select origin, destination, hour, is_assumed, sum(riders) as riders from derived.journeys where service_date = $date
group by all order by destination, origin, hour, is_assumed;
