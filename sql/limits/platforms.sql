-- reads: derived.patterns, found_limits, placed_runs, timelines
-- Trains that share a platform but no stretch of track keep their order and their distance there.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
with ways as (
    select
        stop, previous_stop, next_stop, hash(previous_stop, next_stop) as way,
        list(distinct (line, direction)) as lines,
        [(any_value(there.lon) - any_value(here.lon)) * cos(radians(any_value(here.lat))),
            any_value(there.lat) - any_value(here.lat)] as heading
    from (select stop, previous_stop, next_stop, line, direction, route_id from ingested.stop_times
        join derived.patterns on pattern = trip join ingested.trips using (trip)) as calls
    semi join (from ingested.routes where on_track) using (route_id)
    join ingested.stops as here(here_stop) on here_stop = coalesce(previous_stop, stop)
    join ingested.stops as there(there_stop) on there_stop = coalesce(next_stop, stop)
    group by stop, previous_stop, next_stop
),
-- A stop that a line serves in both directions stands for several platforms, of which each serves one heading.
two_way_stops as (
    select stop from (select stop, unnest(lines) as served from ways) group by stop, served[1]
    having count(distinct served[2]) > 1
),
pairs as (
    select stop, a.way, b.way as other_way, (row_number() over ())::integer as pair
    from ways as a join ways as b using (stop)
    where a.way < b.way
        and (a.next_stop = b.next_stop) is not true
        and (a.previous_stop = b.previous_stop and a.next_stop + b.next_stop is null) is not true
        and coalesce(a.previous_stop, b.next_stop) is not null and coalesce(a.next_stop, b.previous_stop) is not null
        and (
            stop not in (from two_way_stops)
            or a.previous_stop = b.previous_stop
            or (len(a.lines) = 1 and a.lines = b.lines)
            or list_cosine_similarity(list_transform(a.heading, lambda x: coalesce(x, 0)),
                list_transform(b.heading, lambda x: coalesce(x, 0))) between 0.75 and 1.01
        )
),
calls as (
    select pair as part, stop, way, service_id, placement, run, arrival_s + lag_s as came_s,
        departure_s + lag_s as left_s
    from (select *, hash(previous_stop, next_stop) as way from ingested.stop_times semi join pairs using (stop))
    join (select pair, stop, unnest([way, other_way]) as way from pairs) using (stop, way)
    join placed_runs using (trip)
),
in_turn as (
    select
        part, len(stands_for) as copies, stop, run, lag(run) over in_order as previous_run,
        least(left_s - lag(left_s) over in_order, came_s - lag(came_s) over in_order) as distance_s
    from calls join own_timelines('calls') using (part, placement)
    window in_order as (partition by part, timeline order by left_s, came_s, run)
    qualify way <> lag(way) over in_order and (not is_night or offset_s <> lag(offset_s) over in_order)
)
-- Where the input often has both there at once, the stop has a track for each.
select
    previous_run, run, least(0, getvariable('separation_s') - greatest(distance_s, 0)), null, 'platform', stop,
    unnest([arrival_at(stop), departure_at(stop)]), unnest([arrival_at(stop), departure_at(stop)])
from in_turn
where part in (select part from in_turn group by part having weighted_avg((distance_s < 30)::integer, copies) <= 0.02)
    and distance_s is not null;
