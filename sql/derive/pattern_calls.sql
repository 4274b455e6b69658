-- reads: run_starts, trip_ends
-- One row is a pattern with its calls, the busiest first. A pattern bears the number of its first trip.
with sizes as (
    select pattern, count(*) as runs from run_starts join trip_ends using (trip) group by pattern
)
select
    pattern, route_id, direction_id, runs, headsign,
    list(stop order by position) as stops,
    list(boards order by position) as boards,
    list(alights order by position) as alights
from sizes
join ingested.trips on trips.trip = pattern
join ingested.stop_times using (trip)
group by all
order by runs desc, len(stops) desc, pattern;
