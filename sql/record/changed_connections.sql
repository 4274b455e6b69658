-- Stores the connections that are given as `changed`.
insert into syncline.changed_connections by name
select
    getvariable('plan_id') as plan_id, getvariable('comparison_id') as comparison_id, service_date,
    change, station, from_line, to_line, to_towards, riders, walk_s,
    clock_text(nullif(arrival_before_s, getvariable('never'))) as arrival_before,
    clock_text(nullif(departure_before_s, getvariable('never'))) as departure_before,
    nullif(spare_before_s, getvariable('never')) as spare_before_s,
    clock_text(nullif(arrival_after_s, getvariable('never'))) as arrival_after,
    clock_text(nullif(departure_after_s, getvariable('never'))) as departure_after,
    nullif(spare_after_s, getvariable('never')) as spare_after_s
from changed join derived.dates using (day)
order by riders desc, station, arrival_before_s, arrival_after_s, from_line, to_line, to_towards;
