-- One row is a batch, once for the timetable before and once for the one after.
create view transfer_costs (
    plan_id,  -- The plan
    service_date,  -- The service date
    batch_id,  -- The batch, numbered within its plan
    timetable,  -- before or after
    connection_id,  -- The connection, numbered within its plan
    station_id,  -- The stop id of the station where the feeder arrives
    station,  -- That station's name
    from_line,  -- The feeder line
    from_direction,  -- The feeder direction; null where the counts pool both
    from_towards,  -- The terminal of the feeder direction
    to_line,  -- The onward line
    to_direction,  -- The onward direction; null where the counts pool both
    to_towards,  -- The terminal of the onward direction
    feeder_trip_id,  -- The trip that brings the batch
    feeder_nth,  -- Which departure of that trip, from 0
    onward_trip_id,  -- The trip that it takes; null if none is left
    onward_nth,  -- Which departure of that trip, from 0
    hour,  -- The hour in which the feeder arrives in the input
    arrival_s,  -- When the feeder arrives, in seconds from the start of the service day
    arrival,  -- The same as text
    departure_s,  -- When the onward trip leaves
    departure,  -- The same as text
    walk_s,  -- The walk
    missed_by_s,  -- How long before the batch reaches the platform the previous trip left
    in_period,  -- Whether the feeder arrives in an optimized period, in the input
    passengers,  -- The batch's share of its count
    wait_s,  -- From reaching the platform until the onward trip arrives; 0 if it stands there
    is_stranded,  -- Whether the wait reaches the cap, an hour by default
    cost,  -- The cost for the whole batch, in minutes of riding
    expected_cost  -- The same, averaged over a spread of lateness
) as
with batches as (
    select * replace (if(onward_run < 0, null, departure_s) as departure_s) from kept.batches
)
select
    plan_id, service_date, batch_id, if(is_after, 'after', 'before'), connection_id, station_id, station,
    from_line, from_direction, from_towards, to_line, to_direction, to_towards,
    feeder_trip_id, feeder_nth, onward_trip_id, onward_nth, hour,
    arrival_s, printf('%02d:%02d:%02d', arrival_s // 3600, arrival_s // 60 % 60, arrival_s % 60),
    departure_s, printf('%02d:%02d:%02d', departure_s // 3600, departure_s // 60 % 60, departure_s % 60),
    walk_s, nullif(missed_by_s, -1), in_period, passengers, wait_s, is_stranded, cost, expected_cost
from batches
join connections using (plan_id, service_date, connection_id)
join kept.runs as feeder(plan_id, feeder_run, feeder_trip_id, feeder_nth) using (plan_id, feeder_run)
left join kept.runs as onward(plan_id, onward_run, onward_trip_id, onward_nth) using (plan_id, onward_run);
