-- reads: derived.connections, derived.counts, derived.dates, derived.meets, derived.onward_calls
-- reads: derived.side_platforms, feeder_calls, ruled_changes
-- One row is a batch: an equal share of a count, brought by one feeder run that arrives in the count's window. Unless
-- the counts give the walk, a promised meet is made, and rows of transfers.txt for single trips apply.
create temp table own_rules as
select distinct
    service_date, connection, feeder_run, ruled_changes.arrival_s, onward_run,
    ruled_changes.arrival_s + slack_s as departure_s,
    transfer_type = 3 as is_barred, coalesce(min_transfer_s - walk_s, 0) as further_s
from ruled_changes
join feeder_calls on (run, stop, feeder_calls.arrival_s) = (feeder_run, from_stop, ruled_changes.arrival_s)
join derived.connections on from_side = side
semi join derived.side_platforms as onward on (onward.side, onward.stop) = (to_side, to_stop)
where names_a_trip and walk_source <> 'counts'
    and (is_barred or (further_s <> 0 and (transfer_type <> 1 or slack_s < 0)));

-- DuckDB numbers rows in the order in which they come, which spares a second sort.
create table derived.batches as
with promised as (
    select
        service_date, connection, feeder_run as run, meets.arrival_s,
        min(if(promise = 'through running', slack_s, least(walk_s, slack_s))) as promised_walk_s
    from derived.meets
    join derived.onward_calls as onward
        on (onward.run, onward.stop, onward.departure_s) = (onward_run, to_stop, meets.arrival_s + slack_s)
    join derived.connections on to_side = onward.side
    where walk_source <> 'counts'
    group by all
),
-- A batch with rules of its own chooses from a list of onward runs of its own.
lists as (
    select *, (row_number() over (order by service_date, connection, run, arrival_s))::integer as own_list
    from (select distinct service_date, connection, feeder_run as run, arrival_s from own_rules)
),
in_order as (
    select
        service_date, count_id, connection, run as feeder_run, stop, arrival_s, passengers / feeders as passengers,
        arrival_s + coalesce(promised_walk_s, walk_s) as ready_s, promised_walk_s is not null as is_promised,
        coalesce(own_list, 0) as own_list
    from derived.counts
    join derived.connections using (connection)
    join (select service_date, side as from_side, run, stop, arrival_s from feeder_calls)
        using (service_date, from_side)
    left join promised using (service_date, connection, run, arrival_s)
    left join lists using (service_date, connection, run, arrival_s)
    where arrival_s >= start_s and arrival_s < end_s
    order by service_date, to_side, coalesce(own_list, 0), ready_s, count_id, run
)
select (row_number() over () - 1)::integer as batch, * from in_order;

-- One row is a run on a batch's own list. With a longer walk to it, it is as if it came and left that much sooner.
create table derived.own_calls as
with lists as (
    select distinct service_date, connection, feeder_run, arrival_s, own_list, to_side as side
    from derived.batches join derived.connections using (connection)
    where own_list > 0
)
select lists.service_date, side, own_list, run, stop, calls.arrival_s, calls.departure_s,
    coalesce(max(further_s), 0) as further_s
from lists
join derived.onward_calls as calls using (service_date, side)
left join own_rules
    on (own_rules.service_date, own_rules.connection, own_rules.feeder_run, own_rules.arrival_s, onward_run,
        own_rules.departure_s)
    = (lists.service_date, lists.connection, lists.feeder_run, lists.arrival_s, run, calls.departure_s)
where calls.departure_s - lists.arrival_s between -1200 and getvariable('longest_wait_s') + 2400
group by all
having bool_or(is_barred) is not true;

-- One row is a list of onward runs on a date, with the number by which the search knows it.
create table derived.side_numbers as
select *, row_number() over (order by service_date, to_side, own_list) - 1 as side_number
from (
    select service_date, to_side, 0 as own_list from derived.dates, derived.connections
    union
    select service_date, to_side, own_list from derived.batches join derived.connections using (connection)
    where own_list > 0
);
