-- One row is one of the `hops`, with what a replay needs to know of it.
with ends as (
    select run, max(hop) as last_hop from hops where later = 0 group by run
),
turns as (
    select next_run as run, max(last_hop) as previous
    from derived.turns join ends using (run) where service_date = $date and not is_inferred and layover_s >= 0
    group by all
)
select
    hops.departure_s, hops.arrival_s, coalesce(lead(position) over (order by hop) = position + 1, false) as goes_on,
    is_timepoint as leaves_a_timepoint, if(position = 0 and later = 0, coalesce(previous, -1), -1) as previous
from hops join (select run, trip from derived.runs) using (run) join ingested.stop_times using (trip, position)
left join turns using (run)
order by hop;
