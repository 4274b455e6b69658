-- One row is an event of a duty, with its run if it is a trip of the feed. Its times are the file's, or else the feed's.
-- A relief in mid-trip names its call.
create table derived.duty_events as
with visits as (
    select trip, stop_id, any_value(stop) as stop, min(departure_s) as departure_s, max(arrival_s) as arrival_s
    from ingested.stop_times join ingested.stops using (stop) join ingested.trips using (trip)
    semi join ingested.duty_events using (trip_id)
    group by all
),
events as (
    select
        file_row, coalesce(own.service_id, runs.service_id, '') as service_id, duty, own.block_id, own.trip_id, run,
        coalesce(a.stop, first_stop) as start_stop, coalesce(b.stop, last_stop) as end_stop,
        if(start_stop = first_stop, its_start(), departure_at(start_stop)) as start_call,
        if(end_stop = last_stop, its_end(), arrival_at(end_stop)) as end_call,
        if(start_stop = first_stop, runs.start_s - zone_s, a.departure_s) as due_out_s,
        if(end_stop = last_stop, runs.end_s - zone_s, b.arrival_s) as due_in_s,
        coalesce(due_out_s + around_the_clock(own.start_s - due_out_s), due_out_s, own.start_s)::integer as start_s,
        coalesce(due_in_s + around_the_clock(own.end_s - due_in_s), due_in_s, own.end_s)::integer as end_s
    from ingested.duty_events as own
    left join (from derived.runs where not is_frequency) as runs using (trip_id)
    left join visits as a on (a.trip, a.stop_id) = (runs.trip, start_stop_id)
    left join visits as b on (b.trip, b.stop_id) = (runs.trip, end_stop_id)
)
from events where start_s is not null and end_s is not null order by service_id, duty, start_s, end_s, file_row;

-- One row is a trip in a driver's duty or in a vehicle's block, with the one before it. Its slack is the time between
-- them that is not taken up by empty runs and other work.
create table derived.duty_trips as
with chains as (
    select *, 'driver' as owner, duty as chain from derived.duty_events
    union all
    select *, 'vehicle', block_id from derived.duty_events where block_id is not null
),
summed as (
    select *,
        sum(if(run is null, end_s - start_s, 0)) over (partition by owner, service_id, chain order by start_s, run is null, end_s, file_row)::integer as busy_s,
        min(start_s) over whole as chain_start_s, max(end_s) over whole as chain_end_s
    from chains
    window whole as (partition by owner, service_id, chain)
)
select
    owner, service_id, chain, run, start_call, end_call, start_stop, chain_start_s, chain_end_s, start_s, end_s, due_out_s, due_in_s,
    lag(run) over in_turn as previous_run, lag(end_call) over in_turn as previous_call, lag(end_stop) over in_turn as previous_stop,
    busy_s - lag(busy_s) over in_turn as between_s, start_s - lag(end_s) over in_turn - between_s as slack_s
from summed where run is not null
window in_turn as (partition by owner, service_id, chain order by start_s, end_s, file_row);

-- One row is a duty with its first trip and its last. Its spread follows the feed, where that has other times than the file.
create table derived.duties as
with ends as (
    select service_id, chain as duty, arg_min(duty_trips, (start_s, run)) as first, arg_max(duty_trips, (end_s, run)) as last
    from derived.duty_trips where owner = 'driver' group by all
)
select *, last.chain_end_s + (last.due_in_s - last.end_s) - first.chain_start_s - (first.due_out_s - first.start_s) as spread_s from ends;
