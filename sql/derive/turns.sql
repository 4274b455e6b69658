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
