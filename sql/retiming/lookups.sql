-- Short statements about new running times. The given `changed` has, for each hop, the change of the call that it reaches.

-- name: hop_columns
select
    section, pattern, line, direction, start_s, reaches_a_timepoint, is_in_whole_minutes, is_asked, may_change, least_s,
    coalesce(layover_s::double, 'nan') as layover_s
from hops order by hop;

-- name: next_id
select coalesce(max(retiming_id), 0) + 1 from syncline.retimings;

-- name: published_times
select trip_id, stop_sequence, arrival_s, departure_s
from ingested.stop_times join ingested.trips using (trip) semi join (from ingested.routes where operator is null) using (route_id)
where is_published order by trip_id, position;

-- name: expected_times
with shifts as (
    select trip, position + 1 as position, change_s from changed join hops using (hop) join (select run, trip from derived.runs) using (run)
)
select trip_id, stop_sequence, arrival_s + coalesce(change_s, 0), departure_s + coalesce(change_s, 0)
from ingested.stop_times join ingested.trips using (trip) semi join (from ingested.routes where operator is null) using (route_id)
left join shifts using (trip, position)
where is_published order by trip_id, position;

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

-- name: delays
select
    service_date as date, trip_id, stop_sequence,
    max(late_s) filter (side = 1) as delay, max(late_s) filter (side = 0) as departure_delay
from replayed join hops using (hop) join (select run, trip, trip_id from derived.runs) using (run)
join (select unnest($days::date[]) as service_date, generate_subscripts($days::date[], 1) - 1 as day) using (day)
semi join (select distinct service_date, trip from ingested.measured_calls) using (service_date, trip)
join ingested.stop_times as calls using (trip)
where calls.position = hops.position + side
group by all order by all;

-- name: worst_stretches
from syncline.running_times where retiming_id = $retiming_id
order by observations < getvariable('least_observations'), abs(observed_s - scheduled_s) * sqrt(observations) desc, line, towards, place, hours, from_station, to_station;

-- name: short_layovers
from syncline.short_layovers where retiming_id = $retiming_id order by needed_s - layover_s desc, trip_id;

-- name: steps
-- For the diagram: by how much more each arrival moves than the call before it.
with steps as (
    select proposal, run, 2 * position + 2 as event, change_s - lag(change_s, 1, 0) over (partition by run order by position) as more_s
    from changed join hops using (hop)
)
select proposal, list([run, event, more_s] order by run, event) as edits from steps where more_s <> 0 group by proposal;
