-- Percentiles for each place in each three hours, over its whole day, and for each line's direction. They are read
-- from how often each second of lateness occurs, which takes the same memory however many arrivals there are.
insert into ingested.lateness_rows
with places as (
    select distinct place, line, direction, stop_id, dense_rank() over (order by line, direction)::integer as way
    from scheduled_calls
),
tallied as (
    select place, band, coalesce(arrival_late_s, departure_late_s) as late_s, count(*) as times from observations
    where cause = 0 group by all
),
ranked as (
    select
        way, place, band, late_s,
        sum(sum(times)) over (partition by way, place, band order by late_s)::bigint as so_far,
        sum(sum(times)) over (partition by way, place, band)::bigint as observations
    from tallied join (select place, way from places) using (place)
    group by grouping sets ((way, place, band, late_s), (way, place, late_s), (way, late_s))
),
around as (
    select
        way, place, band, observations, share, share * (observations - 1) as rank,
        min(late_s) filter (so_far > floor(share * (observations - 1))) as below_s,
        min(late_s) filter (so_far > ceil(share * (observations - 1))) as above_s
    from ranked, (values (0.1), (0.5), (0.9)) as shares(share)
    group by way, place, band, observations, share
),
percentiles as (
    select way, place, band, observations,
        list((below_s + (rank - floor(rank)) * (above_s - below_s))::double order by share) as found
    from around group by all
)
select line, direction, stop_id, band, observations, found[1], found[2], found[3]
from percentiles
join (select distinct way, line, direction from places) using (way)
left join (select place, stop_id from places) using (place);
