-- reads: derived.runs, timelines
-- One row is a run of a block on some kind of day, with the run that starts before it, and the one of all earlier runs
-- that ends last. Those two differ only where the block's runs overlap. Its vehicle comes from the stop where the run
-- before it ends, and goes to the one where the next starts.
create temp table block_order as
with in_blocks as (
    select block_id as part, * from derived.runs where block_id is not null
)
select
    run, lag(run) over so_far as previous_run, arg_max(run, (last_departure_s, run)) over so_far as last_to_end,
    if(lag(end_s) over so_far <= start_s, lag(last_stop) over so_far, null) as comes_from,
    if(lead(start_s) over so_far >= end_s, lead(first_stop) over so_far, null) as goes_to
from in_blocks join own_timelines('in_blocks') using (part, service_id)
where not is_night
window so_far as (partition by part, timeline
    order by start_s, file_line rows between unbounded preceding and 1 preceding);
