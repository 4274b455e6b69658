-- reads: derived.day_runs, derived.runs, day_kinds, service_days
-- One row is an event from the table of duties. If it works a trip of the feed, it has that run and the calls at which
-- it starts and ends. Of several visits to a stop, or several departures of a trip, those nearest to its times are
-- meant.
create temp table given_events as
with given as materialized (
    select row_number() over (order by duty, file_row, trip_id) as event, * from ingested.duty_events
),
calls as materialized (
    select
        trip_id, run, runs.service_id, is_frequency, position, stop, stop_id, next_stop is null as is_last,
        arrival_s + lag_s as arrival_s, departure_s + lag_s as departure_s
    from derived.runs semi join given using (trip_id) join ingested.stop_times using (trip)
    join ingested.stops using (stop)
),
starts as (
    select event, run, calls.service_id, position, stop, departure_s
    from given join calls using (trip_id)
    where (stop_id = start_stop_id or position = 0) and (start_s is not null or not is_frequency)
    qualify 1 = row_number() over (
        partition by event
        order by stop_id is distinct from start_stop_id, abs(around_the_clock(start_s - departure_s)), position, run
    )
),
ends as (
    select event, calls.position, calls.stop, arrival_s, is_last
    from given join starts using (event) join calls using (run)
    where (stop_id = end_stop_id or is_last) and calls.position >= starts.position
    qualify 1 = row_number() over (
        partition by event
        order by stop_id is distinct from end_stop_id, abs(around_the_clock(end_s - arrival_s)), calls.position desc
    )
)
select
    event, file_row, duty, given.block_id, trip_id, run,
    given.service_id as given_service_id, starts.service_id as trip_service_id,
    starts.position as start_position, starts.stop as start_stop, departure_s as due_out_s,
    ends.position as end_position, ends.stop as end_stop, arrival_s as due_in_s,
    if(starts.position = 0, its_start(), departure_at(starts.stop)) as start_call,
    if(is_last, its_end(), arrival_at(ends.stop)) as end_call,
    coalesce(due_out_s + around_the_clock(given.start_s - due_out_s), due_out_s, given.start_s)::integer as start_s,
    coalesce(due_in_s + around_the_clock(given.end_s - due_in_s), due_in_s, given.end_s)::integer as end_s,
    count(run) over (partition by duty, given.service_id order by event) as trips_so_far
from given left join starts using (event) left join ends using (event);

-- The same, each with a service and with times on the clock of its day. Other work takes both from its duty's trips:
-- the service from the nearer of those above and below it in the table, and the day from the nearest of all.
create temp table dated_events as
with pairs as (
    select
        work.event, trip.event as trip_event, trip.trip_service_id,
        trip.trips_so_far - work.trips_so_far in (0, 1) as is_next_to_it,
        trip.start_s + around_the_clock(work.start_s - trip.start_s) - work.start_s as days_s,
        greatest(trip.start_s - work.end_s - days_s, work.start_s + days_s - trip.end_s) as apart_s
    from given_events as work
    join given_events as trip
        on trip.duty = work.duty and trip.given_service_id is not distinct from work.given_service_id
    where work.run is null and trip.run is not null
),
nearest as (
    select
        event, arg_min(trip_service_id, (not is_next_to_it, apart_s, trip_event)) as near_service_id,
        arg_min(days_s, (apart_s, trip_event))::integer as days_s
    from pairs group by event
)
select
    given_events.* replace (start_s + coalesce(days_s, 0) as start_s, end_s + coalesce(days_s, 0) as end_s),
    coalesce(given_service_id, trip_service_id, near_service_id, '') as service_id
from given_events left join nearest using (event)
where start_s is not null and end_s is not null;

-- One row is an event of a driver's duty, or of a vehicle's block. Such a chain has all events under one name whose
-- services run on one day, so an event is in as many chains as there are days that differ for it. But if one name has
-- two
-- services' trips at the same time, those services give their names apart, as depots do, and they share no chain.
create temp table chain_events as
with named as materialized (
    select *, 'driver' as owner, duty as chain from dated_events
    union all
    select *, 'vehicle', block_id from dated_events where block_id is not null
),
rivals as (
    select distinct owner, [a.service_id, b.service_id] as pair
    from (from named where run is not null) as a join (from named where run is not null) as b using (owner, chain)
    where a.service_id < b.service_id and a.start_s < b.end_s and b.start_s < a.end_s
),
-- A service that the feed does not know is a day of its own.
days as (
    select owner, chain, service_date as kind, list(service_id order by service_id) as services
    from (select distinct owner, chain, service_id from named)
    left join (from service_days where service_date in (select kind from day_kinds)) using (service_id)
    group by owner, chain, service_date, if(service_date is null, service_id, null)
),
judged as (
    select *, exists (from rivals where rivals.owner = days.owner and list_has_all(services, pair)) as has_rivals
    from days
),
chains as (
    select row_number() over (order by owner, chain, services) as chain_number, owner, chain, services,
        list(kind) as kinds
    from (
        select owner, chain, kind, services from judged where not has_rivals
        union all
        select owner, chain, kind, [unnest(services)] from judged where has_rivals
    )
    group by owner, chain, services
),
members as materialized (
    select named.*, chain_number, kinds from named join chains using (owner, chain)
    where list_contains(services, service_id)
)
-- Work is aside if it lies within a trip, as a ticket check does, or around one, as the whole time on duty does.
select *, run is null and exists (
    from members as trip
    where trip.chain_number = work.chain_number and trip.run is not null
        and trip.start_s < work.end_s and work.start_s < trip.end_s
        and (trip.start_s - work.start_s)::bigint * (trip.end_s - work.end_s) <= 0
) as is_aside
from members as work;

-- One row is an event of a duty.
create table derived.duty_events as
select
    chain_number as duty_number, duty, service_id, file_row, block_id, trip_id, run, trip_service_id, is_aside,
    start_s, end_s, start_position, end_position, start_stop, end_stop
from chain_events where owner = 'driver';

-- One row is a trip in a driver's duty or in a vehicle's block, with the one before it. Its slack is the time between
-- them that is not taken up by empty runs and other work.
create table derived.duty_trips as
with spans as (
    select *, min(start_s) over whole as chain_start_s, max(end_s) over whole as chain_end_s
    from chain_events
    window whole as (partition by chain_number)
),
-- No second counts twice, where work overlaps other work or a trip.
clipped as (
    select *,
        greatest(start_s, max(end_s) over (in_order rows between unbounded preceding and 1 preceding)) as from_s,
        least(end_s, min(start_s) filter (run is not null)
            over (in_order rows between 1 following and unbounded following))
            as until_s
    from spans where not is_aside
    window in_order as (partition by chain_number order by start_s, run is null, end_s, event)
),
summed as (
    select *, sum(if(run is null, greatest(until_s - from_s, 0), 0)) over in_order::integer as busy_s
    from clipped
    window in_order as (partition by chain_number order by start_s, run is null, end_s, event)
)
select
    owner, chain_number, chain, kinds, run, start_call, end_call, start_stop,
    chain_start_s, chain_end_s, start_s, end_s, due_out_s, due_in_s,
    lag(run) over in_turn as previous_run,
    lag(end_call) over in_turn as previous_call,
    lag(end_stop) over in_turn as previous_stop,
    busy_s - lag(busy_s) over in_turn as between_s,
    start_s - lag(end_s) over in_turn - between_s as slack_s
from summed where run is not null
window in_turn as (partition by chain_number order by start_s, end_s, event);

-- One row is a duty with its first trip and its last, and the planned dates on which it is worked. Its spread follows
-- the feed, where that has other times than the table.
create table derived.duties as
with ends as (
    select
        chain_number as duty_number, chain as duty,
        arg_min(duty_trips, (start_s, run)) as first, arg_max(duty_trips, (end_s, run)) as last
    from derived.duty_trips where owner = 'driver' group by all
),
worked as (
    select duty_number, list(service_date) as dates
    from ends join derived.day_runs on day_runs.run = first.run join day_kinds using (service_date)
    where list_contains(first.kinds, kind) or first.kinds[1] is null
    group by all
)
select *,
    last.chain_end_s + (last.due_in_s - last.end_s) - first.chain_start_s
        - (first.due_out_s - first.start_s) as spread_s
from ends left join worked using (duty_number);
