-- One row is a ride from a pattern's call to a later one, with its side: the calls at that platform that serve that stop.
-- A call that takes nobody up has sides of its own, for those who stay seated into it.
with rides as (
    select here.call, if(here.boards, here.platform, -1 - here.platform) as platform, there.stop, there.position
    from derived.pattern_calls as here join derived.pattern_calls as there using (pattern)
    where there.position > here.position
),
served as (
    select platform, stop, sum(distinct hash(call)) as calls from rides group by all
)
select call, side
from rides join (select *, (dense_rank() over (order by platform, calls) - 1)::integer as side from served) using (platform, stop)
order by call, position;
