-- Stores the figures of zones and groups. A place's riders are spread evenly over those of its stops that the file has.
insert into syncline.journey_cost_by_zone by name
with of_places as (
    select place, kind, name, share, stop from derived.place_stops join ingested.zones using (stop)
),
in_zones as (
    select place, kind, name, count(*) / sum(count(*)) over (partition by place) as share
    from of_places where kind = 'zone' group by place, kind, name
),
in_groups as (
    select place, name, avg(share) as share from of_places where kind = 'group' group by all
),
shares as (
    from in_zones
    union all
    select place, 'zone', null, 1 from derived.places anti join in_zones using (place) where exists (from in_zones)
    union all
    select place, 'group', name, share from in_groups
    union all
    select place, 'others', name, 1 - share from in_groups
)
select
    getvariable('plan_id') as plan_id, getvariable('comparison_id') as comparison_id, service_date, kind, name,
    sum(share * riders) as riders, sum(share * stranded) as stranded,
    sum(share * gaining) as riders_who_gain, sum(share * losing) as riders_who_lose,
    sum(share * saved_s) / nullif(sum(share * with_a_way), 0) as saved_s,
    sum(share * clock_saved_s) / nullif(sum(share * with_a_way), 0) as clock_saved_s
from by_origin join shares using (place) join derived.dates using (day)
group by service_date, kind, name
having sum(share * riders) > 0
order by service_date, kind desc, name;
