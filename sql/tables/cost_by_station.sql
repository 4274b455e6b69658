-- One row is an interchange on a date, over the optimized periods.
create view cost_by_station (
    plan_id,  -- The plan
    service_date,  -- The service date
    station_id,  -- The stop id of the station where the feeder arrives
    station,  -- That station's name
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
    plan_id, service_date, station_id, station,
    sum(passengers), sum(cost_before), sum(cost_after), sum(cost_change),
    sum(expected_cost_before), sum(expected_cost_after),
    weighted_avg(mean_wait_before_s, passengers), weighted_avg(mean_wait_after_s, passengers)
from cost_by_connection
group by all;
