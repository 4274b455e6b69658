-- reads: derived.runs, derived.stations, block_order, found_limits, timeline_runs, timelines
-- Where no block says what a vehicle works next, it may be any departure that it could turn into, up to the first one
-- that leaves it time to turn.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
with named_stops as (
    select stop.stop, station, stop.lat, stop.lon, coalesce(parent.stop_name, stop.stop_name) as name
    from ingested.stops as stop
    join derived.stations using (stop)
    left join ingested.stops as parent on parent.stop_id = stop.parent_id
),
chained as (
    select run from block_order where coalesce(comes_from, goes_to) is not null
),
patterns as (
    select
        pattern, line, direction, mode, first as start, last as finish,
        if(first.name = last.name, hash(first.name, route_id, direction_id, 'loop'), null) as loop,
        coalesce(loop, hash([first.name, second.name])) as leaves_by,
        coalesce(loop, hash([last.name, last_but_one.name])) as arrives_by,
        is_near(first, last) as is_loop
    from (from derived.runs where trip = pattern and nth = 0)
    join ingested.routes using (route_id)
    join named_stops as first on first.stop = first_stop
    join named_stops as second on second.stop = second_stop
    join named_stops as last_but_one on last_but_one.stop = last_but_one_stop
    join named_stops as last on last.stop = last_stop
),
within_lines as (
    select a.pattern as arriving, b.pattern as leaving
    from patterns as a join patterns as b using (line)
    where is_near(a.finish, b.start) and (a.direction <> b.direction) <> (a.is_loop and b.is_loop)
),
-- Back along the same track; on the same line by any street; or, where a line only ends, on one that only starts.
ways as (
    select a.pattern as arriving, b.pattern as leaving, 'track' as way
    from patterns as a join patterns as b on a.arrives_by = b.leaves_by
    union all
    select *, 'line' from within_lines
    union all
    select a.pattern, b.pattern, 'other line'
    from (from patterns where pattern not in (select arriving from within_lines)) as a
    join (from patterns where pattern not in (select leaving from within_lines)) as b using (mode)
    where is_near(a.finish, b.start)
),
-- Patterns with the same departures to turn into are one group.
groups as (
    select *, dense_rank() over (order by onward) as track
    from (select arriving, way, hash(list(leaving order by leaving)) as onward from ways group by all)
),
-- A block that leaps from one terminal to another may well be worked by way of a run that has no block.
linked as (
    select
        run,
        bool_and(comes_from is not null and (is_near(behind, first) or not has_loose_runs)) as has_previous,
        bool_and(goes_to is not null and (is_near(ahead, last) or not has_loose_runs)) as has_next
    from block_order
    join derived.runs using (run)
    join (select line, bool_or(run not in (from chained)) as has_loose_runs from derived.runs group by line)
        using (line)
    join named_stops as first on first.stop = first_stop
    join named_stops as last on last.stop = last_stop
    left join named_stops as behind on behind.stop = comes_from
    left join named_stops as ahead on ahead.stop = goes_to
    group by run
),
ends as (
    from timeline_runs join derived.runs using (run) left join linked using (run)
),
departures as (
    select
        stretch(timeline, track) as stretch, stretch + start_s + offset_s as time_s, run, offset_s, first_stop,
        dense_rank() over (order by time_s) as slot
    from ends join (select distinct track, leaving as pattern from ways join groups using (arriving, way))
        using (pattern)
    where has_previous is not true
),
slots as (
    select distinct time_s, slot from departures
),
arrivals as (
    select
        stretch(timeline, track) as stretch, stretch + end_s + offset_s as time_s, run, is_night, offset_s,
        time_s + getvariable('turnaround_s') as turned_s
    from ends join (select distinct track, arriving as pattern from groups) using (pattern)
    where has_next is not true
),
reach as (
    select arrivals.*, unnest(range(first.slot,
        coalesce(last.slot, first.slot + getvariable('turnaround_s')) + 1)) as slot
    from arrivals
    asof join slots as first on arrivals.time_s <= first.time_s
    asof left join slots as last on arrivals.turned_s <= last.time_s
)
select reach.run, departures.run, least(0, turned_s - departures.time_s), null, 'turnaround', first_stop, its_end(),
    its_start()
from reach join departures using (stretch, slot)
where not is_night or reach.offset_s <> departures.offset_s;
