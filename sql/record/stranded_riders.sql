-- Stores the riders who are given as `stranded`.
insert into syncline.stranded_riders by name
select
    getvariable('plan_id') as plan_id, getvariable('comparison_id') as comparison_id, service_date,
    a.label as origin, b.label as destination, hour, sum(riders) as riders
from stranded
join derived.dates using (day)
join derived.places as a on a.place = stranded.origin
join derived.places as b on b.place = stranded.destination
group by all
order by all;
