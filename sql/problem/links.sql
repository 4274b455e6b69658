-- One row is an onward hop that those who get off after a hop can count on; or a platform where rows of transfers.txt
-- for single trips leave them only such hops.
with restricted as (
    select hop, feeder_run, ruled_changes.arrival_s, onward_run, to_stop, slack_s, transfer_type, min_transfer_s
    from ruled_changes join hops on (run, next_stop, hops.arrival_s) = (feeder_run, from_stop, ruled_changes.arrival_s)
    where names_a_trip and (transfer_type = 3 or min_transfer_s is not null)
),
closed as (
    select distinct hop, hops.arrival_s, to_stop, onward.platform, walks.walk_s
    from restricted
    join hops using (hop)
    join derived.pattern_calls as own on own.call = hops.call + 1
    join (select distinct stop, platform from derived.pattern_calls) as onward on onward.stop = to_stop
    left join derived.walks on walks.platform = own.platform and other = onward.platform
)
select coalesce(bridge.hop, feeder.hop) as hop, onward.hop as target,
    if(promise = 'through running', 0, needed_s) as walk_s, (promise = 'through running')::integer as kind
from derived.meets
join hops as feeder on (feeder.run, feeder.next_stop, feeder.arrival_s) = (feeder_run, from_stop, meets.arrival_s)
join hops as onward on (onward.run, onward.stop, onward.departure_s) = (onward_run, to_stop, meets.arrival_s + slack_s)
left join (from hops where is_bridge) as bridge
    on bridge.hop = feeder.hop + 1 and bridge.next_stop = to_stop and promise = 'through running'
union
select hop, platform, 0, 2 from closed
union
select closed.hop, onward.hop, coalesce(min_transfer_s, walk_s), 0
from closed
join hops as onward on onward.stop = closed.to_stop and onward.departure_s - closed.arrival_s between -1200 and 7200
join derived.pattern_calls as calls on calls.call = onward.call and calls.platform = closed.platform
left join restricted on restricted.hop = closed.hop and onward_run = onward.run and restricted.to_stop = closed.to_stop
where boards and transfer_type is distinct from 3 and coalesce(min_transfer_s, walk_s) is not null
order by all;
