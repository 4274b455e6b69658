-- Percentiles for each place in each three hours, over its whole day, and for each line's direction.
insert into ingested.lateness_rows
with places as (
    select distinct place, line, direction, stop_id, dense_rank() over (order by line, direction)::integer as way from scheduled_calls
),
used as (
    from observations where cause = 0
),
at_places as (
    select place, band, count(*) as observations, quantile_cont(late_s, [0.1, 0.5, 0.9]) as found
    from used group by grouping sets ((place, band), (place))
),
on_lines as (
    select way, count(*) as observations, quantile_cont(late_s, [0.1, 0.5, 0.9]) as found
    from used join (select place, way from places) using (place) group by way
)
select line, direction, stop_id, band, observations, found[1], found[2], found[3] from at_places join places using (place)
union all
select line, direction, null, null, observations, found[1], found[2], found[3]
from on_lines join (select distinct way, line, direction from places) using (way);
