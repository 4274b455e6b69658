-- The tables of a comparison's page. Those who gain most come first, and those who lose most last.

-- name: lines
select
    line as name, sum(riders_before) as riders, sum(riders_after) as riders_after,
    weighted_avg(saved_s, greatest(riders_before, 1e-9)) as saved_s, weighted_avg(clock_saved_s, greatest(riders_before, 1e-9)) as clock_saved_s
from syncline.journey_cost_by_line where comparison_id = $number group by line order by try_cast(line as integer), line;

-- name: hours
select printf('%02d:00', hour) as name, sum(riders) as riders, weighted_avg(saved_s, riders) as saved_s, weighted_avg(clock_saved_s, riders) as clock_saved_s
from syncline.journey_costs where comparison_id = $number group by hour order by hour;

-- name: origins
with summed as (
    select origin_name as name, sum(riders) as riders, weighted_avg(saved_s, riders) as saved_s, weighted_avg(clock_saved_s, riders) as clock_saved_s
    from syncline.journey_costs where comparison_id = $number group by all
)
from summed where abs(saved_s) >= 0.5
qualify row_number() over (partition by saved_s > 0 order by abs(round(riders * saved_s, 3)) desc, name) <= 10
order by round(riders * saved_s, 3) desc, name;

-- name: pairs
with summed as (
    select concat(origin_name, ' to ', destination_name) as name, sum(riders) as riders, weighted_avg(saved_s, riders) as saved_s, weighted_avg(clock_saved_s, riders) as clock_saved_s
    from syncline.journey_costs where comparison_id = $number group by all
)
from summed where abs(saved_s) >= 0.5
qualify row_number() over (partition by saved_s > 0 order by abs(round(riders * saved_s, 3)) desc, name) <= 10
order by round(riders * saved_s, 3) desc, name;

-- name: lost
select concat(origin_name, ' to ', destination_name) as name, round(sum(lose_their_way), 3) as riders
from syncline.journey_cost_by_pair where comparison_id = $number group by all having sum(lose_their_way) >= 0.05 order by 2 desc, 1 limit 20;

-- name: connections
from syncline.changed_connections where comparison_id = $number
qualify row_number() over (partition by change order by rowid) <= 15 order by change, rowid;

-- name: ways
from syncline.first_and_last_ways where comparison_id = $number and (first_later_s > 0 or last_later_s < 0) is not false
order by round(riders * coalesce(greatest(first_later_s, -last_later_s), 86400), 3) desc, rowid limit 20;

-- name: trips
from syncline.changed_trips where comparison_id = $number order by rowid;
