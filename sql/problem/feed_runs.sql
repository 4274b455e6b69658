-- One row is a run, on whichever dates, with where its trip's calls lie among those of `feed_calls`.
with sizes as (
    select trip, count(*) as size, (sum(count(*)) over (order by trip) - count(*))::bigint as first_call
    from ingested.stop_times
    group by trip
)
select
    trip_id, route_id, coalesce(runs.service_id, '') as service_id, coalesce(trips.block_id, '') as block_id,
    line_number as line, direction, pattern, start_s - zone_s as start_s, lag_s - zone_s as lag_s, zone_s,
    first_call, size,
    min(run) over (partition by route_id, timetable) as copies,
    is_frequency, is_in_whole_minutes, operator is null as is_own, trip in (from ingested.held_trips) as is_faulty,
    may_move, coalesce(on_track, false) as on_track
from derived.runs
join sizes using (trip)
join (select trip, block_id from ingested.trips) as trips using (trip)
join derived.lines using (line)
join (select route_id, may_move from derived.routes) using (route_id)
join (select route_id, operator, on_track from ingested.routes) using (route_id)
order by run;
