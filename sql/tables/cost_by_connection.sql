-- One row is a connection on a date, over the optimized periods.
create view cost_by_connection (
    plan_id,  -- The plan
    service_date,  -- The service date
    connection_id,  -- The connection, numbered within its plan
    station_id,  -- The stop id of the station where the feeder arrives
    station,  -- That station's name
    from_line,  -- The feeder line
    from_direction,  -- The feeder direction; null where the counts pool both
    from_towards,  -- The terminal of the feeder direction
    to_line,  -- The onward line
    to_direction,  -- The onward direction; null where the counts pool both
    to_towards,  -- The terminal of the onward direction
    passengers,  -- The passengers
    cost_before,  -- Their cost in the input, in minutes of riding
    cost_after,  -- Their cost in the adjusted feed
    cost_change,  -- After less before; below zero is a gain
    expected_cost_before,  -- Their expected cost in the input
    expected_cost_after,  -- Their expected cost in the adjusted feed
    mean_wait_before_s,  -- Their mean wait in the input
    mean_wait_after_s  -- Their mean wait in the adjusted feed
) as
select
    plan_id, service_date, connection_id, station_id, station,
    from_line, from_direction, from_towards, to_line, to_direction, to_towards,
    sum(passengers), sum(cost_before), sum(cost_after), sum(cost_change),
    sum(expected_cost_before), sum(expected_cost_after),
    weighted_avg(mean_wait_before_s, passengers), weighted_avg(mean_wait_after_s, passengers)
from kept.changes join connections using (plan_id, service_date, connection_id)
where in_period
group by all;
