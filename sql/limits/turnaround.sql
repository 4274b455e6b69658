-- Without blocks, any departure back along the same track may be the arriving train's next run, up to the first one
-- that leaves it time to turn.
insert into found_limits
with ends as (
    select
        run, start_s, end_s, first_stop,
        if(first.stop_name = last.stop_name, hash(first.stop_name, route_id, direction_id, 'loop'), null) as loop,
        coalesce(loop, hash([first.stop_name, second.stop_name])) as leaves_by,
        coalesce(loop, hash([last.stop_name, last_but_one.stop_name])) as arrives_by
    from derived.runs
    join ingested.stops as first on first.stop = first_stop
    join ingested.stops as second on second.stop = second_stop
    join ingested.stops as last_but_one on last_but_one.stop = last_but_one_stop
    join ingested.stops as last on last.stop = last_stop
    where block_id is null
),
departures as (
    select
        timeline, leaves_by as track, run, offset_s, first_stop, start_s + offset_s as time_s,
        dense_rank() over (partition by timeline, leaves_by order by start_s + offset_s) as slot
    from timeline_runs join ends using (run)
),
slots as (
    select distinct timeline, track, time_s, slot from departures
),
arrivals as (
    select
        timeline, arrives_by as track, run, is_night, offset_s, end_s + offset_s as time_s,
        time_s + getvariable('turnaround_s') as turned_s
    from timeline_runs join ends using (run)
),
reach as (
    select arrivals.*, unnest(range(first.slot, coalesce(last.slot, first.slot + getvariable('turnaround_s')) + 1)) as slot
    from arrivals
    asof join slots as first
        on first.timeline = arrivals.timeline and first.track = arrivals.track and arrivals.time_s <= first.time_s
    asof left join slots as last
        on last.timeline = arrivals.timeline and last.track = arrivals.track and arrivals.turned_s <= last.time_s
)
select reach.run, departures.run, least(0, turned_s - departures.time_s), null, 'turnaround', first_stop
from reach join departures using (timeline, track, slot)
where not is_night or reach.offset_s <> departures.offset_s;
