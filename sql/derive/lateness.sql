-- reads: derived.patterns, derived.runs
-- One row is the percentiles of a line's direction on the `fitted_days`, for arrivals or departures: at a stop or at
-- all, and in a band of three hours or all day. Where days are not kept whole, one figure stands for both.
create temp table percentiles as
with events as (
    select
        line, direction, stop_id, unnest([false, true]) as is_departure,
        unnest([arrival_s, departure_s]) // 10800 % 8 as band,
        unnest([
            if(position > 0, coalesce(arrival_late_s, departure_late_s), null),
            if(next_stop is not null, coalesce(departure_late_s, arrival_late_s), null)
        ]) as late_s
    from ingested.measured_calls
    join (select trip, line, direction from derived.runs) using (trip)
    join ingested.stop_times using (trip, position)
    join ingested.stops using (stop)
    where list_contains(getvariable('fitted_days')::date[], service_date)
),
whole as (
    select line, direction, stop_id, band, is_departure, count(*) as observations,
        quantile_cont(late_s::double, [0.1, 0.5, 0.9]) as found
    from events where late_s is not null
    group by line, direction, is_departure, rollup (stop_id, band)
)
select * exclude (found), found[2] as p50_s, (found[3] - found[1]) / 2.563 as spread_s from whole
union all by name
select line, direction, stop_id, band, unnest([false, true]) as is_departure, observations, p50_s,
    (p90_s - p10_s) / 2.563 as spread_s
from ingested.lateness_rows anti join whole using (line, direction);

-- The same with the median and the spread that plans use. Where a band has few observations, we blend in
-- the stop's figure for the whole day. A stop with few takes in its line's, and a line with few the assumed spread.
create table derived.lateness as
with lines as (
    select
        line, direction, is_departure,
        blended(p50_s, observations, 0, 5) as median_s,
        blended(spread_s, observations, getvariable('assumed_s'), 5) as spread_s
    from percentiles where stop_id is null
),
stops as (
    select
        line, direction, is_departure, stop_id,
        blended(p50_s, observations, lines.median_s, 5) as median_s,
        blended(own.spread_s, observations, lines.spread_s, 5) as spread_s
    from percentiles as own join lines using (line, direction, is_departure)
    where stop_id is not null and band is null
)
select
    line, direction, is_departure, stop_id, bands.band,
    blended(p50_s, observations, stops.median_s, 30) as median_s,
    blended(own.spread_s, observations, stops.spread_s, 30) as spread_s
from stops cross join range(8) as bands(band)
left join percentiles as own using (line, direction, is_departure, stop_id, band);

-- One row is a pattern's arrival or departure on a measured line. One that was never seen is as late as the one before.
create table derived.call_lateness as
with at_stops as (
    select line, direction, is_departure, stop_id, list(median_s order by band) as medians,
        list(spread_s order by band) as spreads
    from derived.lateness group by all
),
events as (
    select pattern, position, stop, stop_id, line, direction, is_departure,
        if(is_departure, next_stop is not null, position > 0) as is_real
    from derived.patterns
    semi join at_stops using (line, direction)
    join ingested.stop_times on trip = pattern
    join ingested.stops using (stop), (values (false), (true)) as kinds(is_departure)
)
select
    pattern, position, is_real, if(is_departure, departure_at(stop), arrival_at(stop)) as call,
    coalesce(last_value(if(is_real, medians, null) ignore nulls) over so_far,
        first_value(if(is_real, medians, null) ignore nulls) over to_come) as medians,
    coalesce(last_value(if(is_real, spreads, null) ignore nulls) over so_far,
        first_value(if(is_real, spreads, null) ignore nulls) over to_come) as spreads
from events left join at_stops using (line, direction, is_departure, stop_id)
window
    so_far as (partition by pattern order by position, is_departure),
    to_come as (partition by pattern order by position, is_departure rows between current row and unbounded following);
