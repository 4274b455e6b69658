-- One row is a ride from a pattern's call to a later one, with its side: the calls at that platform that serve that
-- stop.
-- Those that take much longer to get there, as the other way round a loop, are a side of their own. So is a call that
-- takes nobody up, for those who stay seated into it.
with calls as (
    select pattern_calls.*, arrival_s, departure_s
    from derived.pattern_calls
    left join ingested.stop_times on (trip, stop_times.position) = (pattern, pattern_calls.position)
),
rides as (
    select
        here.call, if(here.boards, here.platform, -1 - here.platform) as waits_at, there.stop, there.position,
        coalesce(there.arrival_s - here.departure_s, 0) as ride_s,
        ride_s > 1.25 * min(ride_s) over (partition by waits_at, there.stop) + 240 as is_slow
    from calls as here join calls as there using (pattern)
    where there.position > here.position
),
served as (
    select waits_at, stop, is_slow, sum(distinct hash(call)) as calls from rides group by all
)
select call, side
from rides join (select *, (dense_rank() over (order by waits_at, calls) - 1)::integer as side from served)
    using (waits_at, stop, is_slow)
order by call, position;
