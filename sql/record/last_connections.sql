-- Stores the day's last connections, from the given `moved`.
insert into syncline.last_connections
with ends as (
    select
        feeder.service_date, connection, from_side, to_side, walk_s,
        feeder.arrival.time_s as arrival_s, feeder.arrival.time_s + coalesce(early.shift_s, 0) as new_arrival_s,
        onward.departure.time_s as departure_s, onward.departure.time_s + coalesce(late.shift_s, 0) as new_departure_s
    from derived.connections
    join derived.last_calls as feeder on feeder.side = from_side
    join derived.last_calls as onward on onward.side = to_side and onward.service_date = feeder.service_date
    left join moved as early on early.section = feeder.arrival.section
    left join moved as late on late.section = onward.departure.section
)
select
    getvariable('plan_id'), service_date, connection, feeder.station, feeder.line, feeder.towards, onward.line, onward.towards,
    clock_text(new_arrival_s), clock_text(new_departure_s), departure_s - arrival_s - walk_s,
    new_departure_s - new_arrival_s - walk_s as slack_s, slack_s >= 0
from ends join derived.sides as feeder on feeder.side = from_side join derived.sides as onward on onward.side = to_side
where slack_s is not null
order by service_date, connection;
