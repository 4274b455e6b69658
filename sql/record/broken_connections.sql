-- One row is a connection with another operator whose mean wait, from the given `waits`, is longer than a plan had it.
with met as (
    select distinct line from derived.routes join ingested.routes as own using (route_id) where operator is not null
),
today as (
    select
        feeder.station, feeder.line as from_line, feeder.towards as from_towards, onward.line as to_line,
        onward.towards as to_towards,
        sum(passengers) as passengers, weighted_avg(wait_s, passengers) as new_s
    from waits join derived.batches using (batch) join derived.connections using (connection)
    join derived.sides as feeder on feeder.side = from_side
    join derived.sides as onward on onward.side = to_side
    where (feeder.line in (from met)) <> (onward.line in (from met))
    group by all
),
planned as (
    select station, from_line, from_towards, to_line, to_towards, weighted_avg(mean_wait_after_s, passengers) as old_s
    from syncline.cost_by_connection where plan_id = $plan_id group by all
)
from today join planned using (station, from_line, from_towards, to_line, to_towards)
where new_s >= old_s + $broken_s
order by passengers * (old_s - new_s), station, from_line, to_line, to_towards;
