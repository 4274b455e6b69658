-- One row is one of `journey_costs`, with its stranded riders apart. Their hours would swamp any mean.
create view journey_gains (
    plan_id,  -- The plan
    comparison_id,  -- Or the comparison
    service_date,  -- The service date
    origin,  -- Where they start, as the demand calls it
    origin_name,  -- Its name in the feed
    destination_name,  -- The name of the place where they go
    hour,  -- The hour in which they set out
    riders,  -- The riders
    stranded,  -- Those of them who are left with no way
    saved_s,  -- The gain for one rider, in weighted seconds; null if anyone is stranded
    clock_saved_s,  -- The same in seconds on the clock
    clock_saved_by_all_s  -- The same even then, with `journeys.no_way_s` for each who is stranded
) as
select
    own.plan_id, own.comparison_id, own.service_date, own.origin, origin_name, destination_name, own.hour, own.riders,
    coalesce(lost.riders, 0), if(lost.riders is null, saved_s, null), if(lost.riders is null, clock_saved_s, null),
    clock_saved_s
from journey_costs as own
left join stranded_riders as lost
    on (own.service_date, own.origin, own.destination, own.hour)
        = (lost.service_date, lost.origin, lost.destination, lost.hour)
    and own.plan_id is not distinct from lost.plan_id and own.comparison_id is not distinct from lost.comparison_id;
