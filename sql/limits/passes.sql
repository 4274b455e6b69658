-- reads: placed_runs, timelines
-- One row is a run's pass between two stops, beside the pass before it. Trains share the track; buses only their route.
create temp table passes as
with links as (
    select trip, stop, next_stop, lane, even_departure_s as departure_s, even_next_arrival_s as next_arrival_s
    from ingested.stop_times
    join (
        select trip, if(on_track, -1, routes.rowid)::integer as lane
        from ingested.trips join ingested.routes using (route_id) semi join placed_runs using (trip)
    ) using (trip)
    where next_stop is not null
),
earliest as (
    select stop, next_stop, lane, min(departure_s) as left_s, min(next_arrival_s) as came_s from links group by all
),
-- Segments that the same trips pass at the same gaps give the same limits, so one stands for all.
segments as (
    select stop, next_stop, lane, (row_number() over ())::integer as part
    from (
        select stop, next_stop, lane
        from links join earliest using (stop, next_stop, lane)
        group by stop, next_stop, lane
        qualify row_number() over (
            partition by sum(hash(hash(trip) >> 1, ((departure_s - left_s)::bigint << 24) + next_arrival_s - came_s))
            order by stop, next_stop, lane
        ) = 1
    )
),
segment_links as (
    select part, trip, stop, departure_s, next_arrival_s from links join segments using (stop, next_stop, lane)
),
uses as (
    select part, service_id from segment_links join ingested.trips using (trip)
),
-- One key for both keeps DuckDB from pairing each pass with every timeline first.
timed as (
    select own.part, timeline, own.is_night, own.offset_s, stop, run, departure_s + lag_s as left_s,
        next_arrival_s + lag_s as came_s
    from segment_links join placed_runs using (trip)
    join own_timelines('uses') as own
        on stretch(own.placement, own.part) = stretch(placed_runs.placement, segment_links.part)
)
select
    is_night, stop, run,
    lag(run) over in_order as previous_run,
    lead(run) over in_order is null as is_last,
    left_s - lag(left_s) over in_order as left_gap_s,
    came_s - lag(came_s) over in_order as came_gap_s,
    not is_night or offset_s <> lag(offset_s) over in_order as is_new_pair
from timed
window in_order as (partition by part, timeline order by left_s, came_s, run);
