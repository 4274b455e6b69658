-- One row is a ride from a pattern's call to a later one, with its side: the calls at that platform that serve that stop.
with rides as (
    select here.call, here.platform, there.stop, there.position
    from derived.pattern_calls as here join derived.pattern_calls as there using (pattern)
    where there.position > here.position and here.boards
),
served as (
    select platform, stop, sum(distinct hash(call)) as calls from rides group by all
)
select call, side
from rides join (select *, (dense_rank() over (order by platform, calls) - 1)::integer as side from served) using (platform, stop)
order by call, position;
