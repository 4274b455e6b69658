-- One row is a line's direction at a stop in a band of three hours, with the median and the spread that plans use.
-- A band leans on its stop's day, that on its line, and the line on the assumed spread, each as far as it is thin.
create table derived.lateness as
with measured as (
    select *, (p90_s - p10_s) / 2.563 as spread_s from ingested.lateness_rows
),
lines as (
    select line, direction, leaning(p50_s, observations, 0, 5) as median_s, leaning(spread_s, observations, getvariable('assumed_s'), 5) as spread_s
    from measured where stop_id is null
),
stops as (
    select
        line, direction, stop_id,
        leaning(p50_s, observations, lines.median_s, 5) as median_s, leaning(own.spread_s, observations, lines.spread_s, 5) as spread_s
    from measured as own join lines using (line, direction)
    where stop_id is not null and band is null
)
select
    line, direction, stop_id, bands.band, observations, p10_s, p50_s, p90_s,
    leaning(p50_s, observations, stops.median_s, 30) as median_s, leaning(own.spread_s, observations, stops.spread_s, 30) as spread_s
from stops cross join range(8) as bands(band)
left join measured as own using (line, direction, stop_id, band);

-- One row is a pattern's call on a measured line. A stop where nothing was seen is as late as the one before it.
create table derived.call_lateness as
with at_stops as (
    select line, direction, stop_id, list(median_s order by band) as medians, list(spread_s order by band) as spreads
    from derived.lateness group by all
)
select
    pattern, position, stop,
    coalesce(last_value(medians ignore nulls) over so_far, first_value(medians ignore nulls) over to_come) as medians,
    coalesce(last_value(spreads ignore nulls) over so_far, first_value(spreads ignore nulls) over to_come) as spreads
from derived.patterns
semi join at_stops using (line, direction)
join ingested.stop_times on trip = pattern
join ingested.stops using (stop)
left join at_stops using (line, direction, stop_id)
window
    so_far as (partition by pattern order by position),
    to_come as (partition by pattern order by position rows between current row and unbounded following);
