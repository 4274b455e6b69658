-- Stores the first and last ways, which are given as `ends`.
insert into syncline.first_and_last_ways by name
select
    getvariable('plan_id') as plan_id, getvariable('comparison_id') as comparison_id, service_date,
    a.label as origin, a.name as origin_name, b.label as destination, b.name as destination_name, riders,
    clock_text(greatest(0, first_before_s)) as first_before, clock_text(greatest(0, last_before_s)) as last_before,
    if(last_after_s < first_after_s, null, clock_text(greatest(0, first_after_s))) as first_after,
    if(last_after_s < first_after_s, null, clock_text(greatest(0, last_after_s))) as last_after,
    if(last_after_s < first_after_s, null, first_after_s - first_before_s) as first_later_s,
    if(last_after_s < first_after_s, null, last_after_s - last_before_s) as last_later_s
from ends
join derived.dates using (day)
join derived.places as a on a.place = ends.origin
join derived.places as b on b.place = ends.destination
order by service_date, ends.origin, ends.destination;
