-- One row is a run whose vehicle must work a certain run next, on a kind of day: transfers.txt links the two, or it is
-- silent on both and their block goes straight on, so that riders stay seated.
with running as (
    select distinct kind, service_id from day_kinds join service_days using (service_date)
    where list_contains($kinds::date[], kind)
),
stated as (
    select first.run, second.run as next_run
    from ingested.transfers
    join derived.runs as first on first.trip_id = from_trip_id
    join derived.runs as second on second.trip_id = to_trip_id
    where transfer_type in (4, 5) and not first.is_frequency and not second.is_frequency
),
in_blocks as (
    select kind, run, lead(run) over (partition by kind, block_id order by start_s, end_s, file_line) as next_run
    from derived.runs join running using (service_id)
    where block_id is not null
),
unstated as (
    from in_blocks anti join stated using (run) anti join stated as other using (next_run)
)
-- The stops are subtracted so that DuckDB does not join on them, which would pair all runs of a terminal.
select kind, unstated.run, next_run
from unstated
join derived.runs as first on first.run = unstated.run
join derived.runs as second on second.run = next_run
join derived.stations as behind on behind.stop = first.last_but_one_stop
join derived.stations as ahead on ahead.stop = second.second_stop
where first.last_stop - second.first_stop = 0 and behind.station <> ahead.station
    and second.start_s - first.end_s between 0 and 120
    and (first.line <> second.line or first.direction = second.direction)
union
select running.kind, stated.run, next_run
from stated
join derived.runs as first on first.run = stated.run
join derived.runs as second on second.run = next_run
join running on running.service_id = first.service_id
semi join running as too on (too.kind, too.service_id) = (running.kind, second.service_id)
where second.start_s >= first.end_s and second.start_s > first.start_s
order by all;
