-- One row is a connection on a date. The busiest come first, and they are shown until they have $most arrivals.
with used as (
    select service_date, connection, sum(passengers) as riders, count(*) as arrivals
    from derived.batches group by all
)
select
    day, connection, walk_s, round(riders, 1) as riders,
    feeder.station_id as station, feeder.line as from_line, feeder.direction as from_direction,
    feeder.towards as from_towards,
    onward.station_id as to_station, onward.line as to_line, onward.direction as to_direction,
    onward.towards as to_towards,
    sum(arrivals) over (order by round(riders, 3) desc, day, connection) - arrivals < $most as is_shown
from used
join derived.dates using (service_date)
join derived.connections using (connection)
join derived.sides as feeder on feeder.side = from_side
join derived.sides as onward on onward.side = to_side
order by round(riders, 3) desc, day, connection;
