-- One row is a measured line's direction, with its lateness over the whole day at each stop of its main pattern.
with main as (
    select line, direction, mode(pattern order by pattern) as pattern from derived.runs
    semi join derived.day_runs using (run) group by all
),
headways as (
    select line, direction, median(gap_s) as headway from derived.line_departures where gap_s > 0 group by all
)
select
    line, direction, towards, round(headway) as headway, list(station order by position) as stations,
    list(station_name order by position) as stops, list(observations order by position) as observations,
    list(round(p10_s) order by position) as low, list(round(p50_s) order by position) as median,
    list(round(p90_s) order by position) as high
from main
join derived.directions using (line, direction)
left join headways using (line, direction)
join ingested.stop_times on trip = pattern
join ingested.stops using (stop)
join derived.stations using (stop)
join ingested.lateness_rows using (line, direction, stop_id)
where band is null
group by line, direction, towards, headway
order by try_cast(line as integer), line, direction;
