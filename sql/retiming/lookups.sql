-- Short statements about new running times. The given `changed` has, for each hop, the change of the call that it
-- reaches.

-- name: hop_columns
select
    section, pattern, line, direction, start_s, reaches_a_timepoint, is_in_whole_minutes, is_asked, may_change, least_s,
    coalesce(layover_s::double, 'nan') as layover_s
from hops order by hop;

-- name: next_id
select coalesce(max(retiming_id), 0) + 1 from syncline.retimings;

-- name: changes
select
    route_id, runs.line, runs.direction, trip_id, block_id, service_id, stop_sequence, stop_id, station_name as station,
    clock_text(if(next_stop is null, calls.arrival_s, calls.departure_s)) as old_time,
    clock_text(if(next_stop is null, calls.arrival_s, calls.departure_s) + change_s) as new_time, change_s, proposal
from changed join hops using (hop) join derived.runs using (run)
join ingested.stop_times as calls on (calls.trip, calls.position) = (runs.trip, hops.position + 1)
join ingested.stops using (stop) join derived.stations using (stop)
where change_s <> 0 and reaches_a_timepoint
order by runs.line, runs.direction, runs.start_s, run, hop;

-- name: worst_stretches
from syncline.running_times where retiming_id = $retiming_id
order by observations < getvariable('least_observations'), abs(observed_s - scheduled_s) * sqrt(observations) desc,
    line, towards, place, hours, from_station, to_station;

-- name: short_layovers
from syncline.short_layovers where retiming_id = $retiming_id order by needed_s - layover_s desc, trip_id;
