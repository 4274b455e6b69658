-- reads: derived.day_runs, derived.layovers, derived.runs, found_limits
-- Where no block says what a vehicle works next, the layover that is stated is the one that limits/turnaround.sql
-- checks: until the first departure that leaves it time to turn, or else the last that it could turn into.
delete from derived.layovers where is_inferred;

insert into derived.layovers
with checked as (
    select distinct first_run as run, second_run as next_run from found_limits where rule = 'turnaround'
)
select own.service_date, checked.run, next_run, true, next.start_s - arriving.end_s as layover_s
from checked
join derived.day_runs as own on own.run = checked.run
semi join derived.day_runs as other on (other.service_date, other.run) = (own.service_date, next_run)
anti join derived.layovers as known on (known.service_date, known.run) = (own.service_date, checked.run)
join derived.runs as arriving on arriving.run = checked.run
join derived.runs as next on next.run = next_run
where next.start_s - arriving.end_s between 0 and getvariable('longest_layover_s')
qualify 1 = row_number() over (
    partition by own.service_date, checked.run
    order by layover_s < getvariable('turnaround_s'), abs(layover_s - getvariable('turnaround_s')), next_run
);
