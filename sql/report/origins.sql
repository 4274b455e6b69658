-- One row is a place with what its riders save on a date.
with positions as (
    select label as origin, round(avg(lat), 5) as lat, round(avg(lon), 5) as lon
    from derived.places join derived.place_stops using (place) join ingested.stops using (stop)
    group by all
)
select service_date::varchar as date, origin_name as name, lat, lon, round(riders, 1) as riders, round(saved_s, 1) as saved
from syncline.journey_cost_by_origin join positions using (origin)
where plan_id = $plan_id and lat is not null and lon is not null
order by date, riders desc, origin;
