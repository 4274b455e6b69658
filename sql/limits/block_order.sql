-- One row is a run of a block on some kind of day, with the run that starts before it, and the one of all earlier runs
-- that ends last. Those two differ only where the block's runs overlap.
create temp table block_order as
select
    timeline, run, lag(run) over so_far as previous_run, arg_max(run, (last_departure_s, run)) over so_far as last_to_end,
    coalesce(lag(end_s) over so_far <= start_s, false) as has_previous,
    coalesce(lead(start_s) over so_far >= end_s, false) as has_next
from timeline_runs join derived.runs using (run)
where block_id is not null and not is_night
window so_far as (
    partition by timeline, block_id order by start_s, file_line rows between unbounded preceding and 1 preceding
);
