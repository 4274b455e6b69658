-- One row is a run of a block on some kind of day, with the run that starts before it, and the one of all earlier runs
-- that ends last. Those two differ only where the block's runs overlap.
create temp table block_order as
with in_blocks as (
    select block_id as part, * from derived.runs where block_id is not null
)
select
    run, lag(run) over so_far as previous_run, arg_max(run, (last_departure_s, run)) over so_far as last_to_end,
    coalesce(lag(end_s) over so_far <= start_s, false) as has_previous,
    coalesce(lead(start_s) over so_far >= end_s, false) as has_next
from in_blocks join own_timelines('in_blocks') using (part, service_id)
where not is_night
window so_far as (partition by part, timeline order by start_s, file_line rows between unbounded preceding and 1 preceding);
