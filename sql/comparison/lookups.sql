-- The tables that show a comparison, which belongs to the plan $plan or has the number $number.
-- Those who gain most come first, and those who lose most last.

-- name: lines
-- `riders` are those whose gain is given: today's, or a new line's own.
select
    line as name, sum(if(riders_before > 0, riders_before, riders_after)) as riders,
    sum(riders_before) as riders_before, sum(riders_after) as riders_after,
    weighted_avg(saved_s, if(riders_before > 0, riders_before, riders_after)) as saved_s,
    weighted_avg(clock_saved_s, if(riders_before > 0, riders_before, riders_after)) as clock_saved_s
from syncline.journey_cost_by_line where comparison_id = $number or plan_id = $plan
group by line order by try_cast(line as integer), line;

-- name: hours
select
    printf('%02d:00', hour) as name, sum(riders) as riders, sum(stranded) as stranded,
    coalesce(weighted_avg(saved_s, riders), 0) as saved_s,
    coalesce(weighted_avg(clock_saved_s, riders), 0) as clock_saved_s
from syncline.journey_gains where comparison_id = $number or plan_id = $plan group by hour order by hour;

-- name: origins
with summed as (
    select
        origin, origin_name as name, sum(riders) as riders, sum(stranded) as stranded,
        coalesce(weighted_avg(saved_s, riders), 0) as saved_s,
        coalesce(weighted_avg(clock_saved_s, riders), 0) as clock_saved_s
    from syncline.journey_gains where comparison_id = $number or plan_id = $plan group by origin, origin_name
),
positions as (
    select label as origin, round(avg(lat), 5) as lat, round(avg(lon), 5) as lon
    from derived.places join derived.place_stops using (place) join ingested.stops using (stop)
    group by all
)
select * exclude (origin) from summed left join positions using (origin)
order by round(stranded), round(riders * saved_s, 3) desc, name, origin;

-- name: pairs
with summed as (
    select
        concat(origin_name, ' to ', destination_name) as name, sum(riders) filter (stranded = 0) as riders,
        coalesce(weighted_avg(saved_s, riders), 0) as saved_s,
        coalesce(weighted_avg(clock_saved_s, riders), 0) as clock_saved_s
    from syncline.journey_gains where comparison_id = $number or plan_id = $plan
    group by origin_name, destination_name
)
from summed where abs(saved_s) >= 0.5
qualify row_number() over (partition by saved_s > 0 order by abs(round(riders * saved_s, 3)) desc, name) <= 10
order by round(riders * saved_s, 3) desc, name;

-- name: losses
-- The stations and hours that lose most, which a day's mean would hide. Here a stranded rider counts with hours.
with summed as (
    select
        origin_name as name, printf('%02d:00', hour) as hour, sum(riders) as riders, sum(stranded) as stranded,
        weighted_avg(clock_saved_by_all_s, riders) as clock_saved_s
    from syncline.journey_gains where comparison_id = $number or plan_id = $plan group by origin_name, hour
)
select name, hour, round(riders, 3) as riders, round(stranded, 3) as stranded, round(clock_saved_s, 3) as clock_saved_s
from summed where clock_saved_s <= -30 and riders >= 0.5
order by round(riders * clock_saved_s, 3), name, hour limit 20;

-- name: zones
select
    kind, name, round(sum(riders), 3) as riders, round(sum(stranded), 3) as stranded,
    round(sum(riders_who_gain), 3) as riders_who_gain, round(sum(riders_who_lose), 3) as riders_who_lose,
    round(weighted_avg(saved_s, riders - stranded), 3) as saved_s,
    round(weighted_avg(clock_saved_s, riders - stranded), 3) as clock_saved_s
from syncline.journey_cost_by_zone where comparison_id = $number or plan_id = $plan
group by kind, name order by kind = 'zone' desc, try_cast(name as integer), name, kind;

-- name: lost
select concat(origin_name, ' to ', destination_name) as name, round(sum(lose_their_way), 3) as riders
from syncline.journey_cost_by_pair where comparison_id = $number or plan_id = $plan
group by all having sum(lose_their_way) >= 0.05 order by 2 desc, 1 limit 20;

-- name: connections
select * exclude (plan_id, comparison_id, service_date)
from syncline.changed_connections where comparison_id = $number or plan_id = $plan
qualify row_number() over (partition by change order by rowid) <= 15 order by change, rowid;

-- name: ways
select origin_name, destination_name, riders, first_before, first_after, last_before, last_after
from syncline.first_and_last_ways
where (comparison_id = $number or plan_id = $plan) and (first_later_s > 0 or last_later_s < 0) is not false
order by round(riders * coalesce(greatest(first_later_s, -last_later_s), 86400), 3) desc, rowid limit 20;

-- name: trips
select * exclude (comparison_id, service_date) from syncline.changed_trips where comparison_id = $number order by rowid;

-- name: loads_by_hour
-- Of the trips that start in each hour, on the first date. The load is that of the fullest.
select
    line, towards, start_s // 3600 as hour, max(capacity) as capacity,
    count(*) filter (change is distinct from 'added') as trips_before,
    count(*) filter (change is distinct from 'removed') as trips_after,
    round(sum(boardings_before), 1) as boardings_before, round(sum(boardings_after), 1) as boardings_after,
    round(max(peak_load_before), 1) as load_before, round(max(peak_load_after), 1) as load_after
from (
    from syncline.trip_loads where comparison_id = $number or plan_id = $plan
    qualify service_date = min(service_date) over ()
)
group by all order by line, towards, hour;

-- name: loads_by_stop
-- Over the whole of the first date.
select
    line, towards, position, from_stop, to_stop,
    round(sum(boardings_before), 1) as boardings_before, round(sum(boardings_after), 1) as boardings_after,
    round(sum(load_before), 1) as load_before, round(sum(load_after), 1) as load_after
from (
    from syncline.line_loads where comparison_id = $number or plan_id = $plan
    qualify service_date = min(service_date) over ()
)
group by all order by line, towards, position;

-- name: blocks
select dense_rank() over (order by block_id) as block from derived.runs order by run;
