-- One row is a batch with both timetables side by side.
create view kept.changes (
    plan_id,  -- The plan
    service_date,  -- The service date
    connection_id,  -- The connection, numbered within its plan
    in_period,  -- Whether the batch is in a period
    hour,  -- The hour of the feeder's arrival in the input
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
    plan_id, coalesce(old.service_date, new.service_date), coalesce(old.connection_id, new.connection_id),
    coalesce(old.in_period, new.in_period), coalesce(old.hour, new.hour), coalesce(old.passengers, 0),
    coalesce(old.cost, 0), coalesce(new.cost, 0), coalesce(new.cost, 0) - coalesce(old.cost, 0),
    coalesce(old.expected_cost, 0), coalesce(new.expected_cost, 0), old.wait_s, new.wait_s
from (from kept.batches where not is_after) as old
full join (from kept.batches where is_after) as new using (plan_id, batch_id);
