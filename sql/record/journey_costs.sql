-- Stores the journeys' figures, which are given as `routed`.
insert into syncline.journey_costs by name
select
    getvariable('plan_id') as plan_id, getvariable('comparison_id') as comparison_id,
    service_date, a.label as origin, a.name as origin_name, b.label as destination,
    b.name as destination_name, cost_before_s - cost_after_s as saved_s, routed.* exclude (day, origin, destination)
from routed
join derived.dates using (day)
join derived.places as a on a.place = routed.origin
join derived.places as b on b.place = routed.destination
order by service_date, routed.origin, routed.destination, hour;
