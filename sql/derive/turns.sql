-- reads: derived.day_runs, derived.duty_trips, derived.runs
-- One row is a vehicle's change from a run to its next: by its block, or else as inferred.
create table derived.turns as
with in_blocks as (
    select service_date, run, lead(run) over (partition by service_date, block_id order by start_s, run) as next_run
    from derived.day_runs join derived.runs using (run)
    where block_id is not null
    qualify next_run is not null
),
pairs as (
    select *, false as is_inferred from in_blocks
    union all
    select date '1970-01-01' + day, run, next_run, true from inferred_turns
)
select pairs.*, next.start_s - arriving.end_s as layover_s
from pairs
join derived.runs as arriving using (run)
join derived.runs as next on next.run = next_run;

-- Blocks that only the duties have are no guess either.
create temp table duty_turns as
select service_date, previous_run as run, min(duty_trips.run) as next_run
from derived.duty_trips
join derived.day_runs on day_runs.run = previous_run
semi join derived.day_runs as next on (next.service_date, next.run) = (day_runs.service_date, duty_trips.run)
where owner = 'vehicle' and previous_run <> duty_trips.run
    and previous_run in (select run from derived.runs where block_id is null)
group by all;

delete from derived.turns
where is_inferred and (
    run in (select run from derived.duty_trips where owner = 'vehicle')
    or next_run in (select run from derived.duty_trips where owner = 'vehicle')
);

insert into derived.turns
select service_date, duty_turns.run, next_run, false, next.start_s - arriving.end_s
from duty_turns join derived.runs as arriving using (run) join derived.runs as next on next.run = next_run;

-- One row is a turn whose layover is stated to the user. Once there are limits, layovers.sql brings it into line.
create table derived.layovers as from derived.turns;
