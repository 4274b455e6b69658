-- One row is a counted hour of a date, whether or not it was optimized.
create view cost_by_hour (
    plan_id,  -- The plan
    service_date,  -- The service date
    hour,  -- The hour in which the feeders arrive in the input
    in_period,  -- Whether any of it lies in an optimized period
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
    plan_id, service_date, hour, bool_or(in_period),
    sum(passengers), sum(cost_before), sum(cost_after), sum(cost_change),
    sum(expected_cost_before), sum(expected_cost_after),
    weighted_avg(mean_wait_before_s, passengers), weighted_avg(mean_wait_after_s, passengers)
from kept.changes
group by all;
