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
    plan_id, old.service_date, old.connection_id, old.in_period, old.hour, old.passengers,
    old.cost, new.cost, new.cost - old.cost, old.expected_cost, new.expected_cost, old.wait_s, new.wait_s
from kept.batches as old
join kept.batches as new using (plan_id, batch_id)
where new.is_after and not old.is_after;
