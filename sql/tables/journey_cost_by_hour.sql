-- One row is the riders who set out in an hour of a date, whether or not their hour was optimized.
create view journey_cost_by_hour (
    plan_id,  -- The plan
    service_date,  -- The service date
    hour,  -- The hour in which they set out
    riders,  -- The riders
    cost_before_s,  -- The mean cost of one journey in the input, in seconds of riding
    cost_after_s,  -- The same in the adjusted feed
    saved_s  -- Before less after; above zero is a gain
) as
select
    plan_id, service_date, hour, sum(riders),
    weighted_avg(cost_before_s, riders), weighted_avg(cost_after_s, riders), weighted_avg(saved_s, riders)
from journey_costs
group by all;
