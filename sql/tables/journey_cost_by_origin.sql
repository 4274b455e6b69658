-- One row is the riders who start at one place on a date, whether or not their hour was optimized.
create view journey_cost_by_origin (
    plan_id,  -- The plan
    service_date,  -- The service date
    origin,  -- Where they start, as the demand calls it
    origin_name,  -- Its name in the feed
    riders,  -- The riders
    cost_before_s,  -- The mean cost of one journey in the input, in weighted seconds
    cost_after_s,  -- The same in the adjusted feed
    saved_s,  -- Before less after; above zero is a gain
    clock_saved_s,  -- The same in seconds on the clock
    lose_their_way,  -- The riders who no longer have a way
    comparison_id  -- The comparison, for a row that belongs to no plan
) as
select
    plan_id, service_date, origin, origin_name, sum(riders),
    weighted_avg(cost_before_s, riders), weighted_avg(cost_after_s, riders), weighted_avg(saved_s, riders),
    weighted_avg(clock_saved_s, riders), sum(riders * greatest(no_way_after - no_way_before, 0)), comparison_id
from journey_costs
group by all;
