-- reads: derived.runs, derived.stations, block_order, platform_rules, pulse_meets, ruled_changes, rural_meets
-- reads: timelines
-- One row is a promised meet of two runs, with the time that it has today and the time that it must keep.
create table derived.meets as
with timed as (
    select
        feeder_run, from_stop, arrival_s, onward_run, to_stop, slack_s,
        least(coalesce(min_transfer_s, 0), slack_s) as needed_s, 'timed transfer' as promise
    from ruled_changes
    where transfer_type = 1 and is_pointless is not true and slack_s >= 0
        and (names_both_trips or slack_s <= coalesce(min_transfer_s, 0) + getvariable('timed_meet_s'))
),
-- Riders stay aboard where transfers.txt says so. Where it is silent on both trips, they do if a block runs on.
successions as (
    select first.run as feeder_run, second.run as onward_run, transfer_type = 4 as is_seated
    from ingested.transfers
    join derived.runs as first on first.trip_id = from_trip_id
    join derived.runs as second on second.trip_id = to_trip_id
    where transfer_type in (4, 5) and not first.is_frequency and not second.is_frequency
),
-- The stops are subtracted so that DuckDB does not join on them, which would pair all runs of a terminal.
straight_on as (
    select previous_run as feeder_run, chained.run as onward_run
    from (select distinct previous_run, run from block_order) as chained
    join derived.runs as first on first.run = previous_run
    join derived.runs as second on second.run = chained.run
    join derived.stations as behind on behind.stop = first.last_but_one_stop
    join derived.stations as ahead on ahead.stop = second.second_stop
    where first.last_stop - second.first_stop = 0 and behind.station <> ahead.station
        and second.start_s - first.end_s <= 120
        and (first.line <> second.line or first.direction = second.direction)
),
through as (
    select
        feeder_run, first.last_stop, first.end_s, onward_run, second.first_stop,
        second.start_s - first.end_s + if(first.end_s - second.start_s > 43200, 86400, 0) as slack_s, 0,
        'through running'
    from (
        select feeder_run, onward_run from successions where is_seated
        union
        (from straight_on anti join successions using (feeder_run) anti join successions as other using (onward_run))
    )
    join derived.runs as first on first.run = feeder_run
    join derived.runs as second on second.run = onward_run
    where slack_s >= 0
),
pulses as (
    select
        feeder_run, from_stop, arrival_s, onward_run, to_stop, slack_s,
        least(slack_s, walk_between_s(a, b))::integer, 'pulse'
    from pulse_meets
    anti join (from platform_rules where transfer_type = 3 and rank[1] + rank[2] = 0) using (from_stop, to_stop)
    join ingested.stops as a on a.stop = from_stop
    join ingested.stops as b on b.stop = to_stop
),
promised as (
    from timed union from through union from pulses
),
-- What transfers.txt says of a change goes before a guess.
rural as (
    select *, slack_s as needed_s, 'rural meet'
    from rural_meets
    anti join promised using (feeder_run, onward_run)
    anti join (from ruled_changes where transfer_type = 3 or min_transfer_s > slack_s) using (feeder_run, onward_run)
    anti join (from platform_rules where rank[1] = 0) as rules
        on (rules.from_stop, rules.to_stop) = (rural_meets.from_stop, rural_meets.to_stop)
        and (transfer_type = 3 or min_transfer_s > slack_s)
)
from promised union from rural
order by all;
