-- One row is a run's pass between two stops, beside the pass before it. Trains share the track; buses only their route.
create temp table passes as
with links as (
    select trip, service_id, stop, next_stop, lane, even_departure_s as departure_s, even_next_arrival_s as next_arrival_s
    from ingested.stop_times
    join (
        select trip, service_id, if(on_track, -1, routes.rowid)::integer as lane
        from ingested.trips join ingested.routes using (route_id) semi join timeline_runs using (trip)
    ) using (trip)
    where next_stop is not null
),
earliest as (
    select stop, next_stop, lane, min(departure_s) as left_s, min(next_arrival_s) as came_s from links group by all
),
-- Segments that the same trips pass at the same gaps give the same limits, so one stands for all.
segments as (
    select stop, next_stop, lane, (row_number() over ())::integer as segment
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
    from links join segments using (stop, next_stop, lane)
),
-- So do timelines that differ only in services that never use the segment.
segment_timelines as (
    select segment, timeline
    from (select distinct segment, service_id from segment_links) join timelines using (service_id)
    group by segment, timeline, is_night
    qualify row_number() over (partition by segment, is_night, sum(hash(service_id || offset_s)) order by timeline) = 1
),
timed as (
    select segment, timeline, is_night, offset_s, stop, run, departure_s + lag_s as left_s, next_arrival_s + lag_s as came_s
    from segment_links join timeline_runs using (trip) semi join segment_timelines using (segment, timeline)
)
select
    is_night, stop, run,
    lag(run) over in_order as previous_run,
    lead(run) over in_order is null as is_last,
    left_s - lag(left_s) over in_order as left_gap_s,
    came_s - lag(came_s) over in_order as came_gap_s,
    not is_night or offset_s <> lag(offset_s) over in_order as is_new_pair
from timed
window in_order as (partition by segment, timeline order by left_s, came_s, run);
