-- reads: derived.held_calls, found_limits, timeline_runs
-- A run stands longer only where it may, and only so much.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
select run, run, 0, getvariable('holds_in_run_s'), 'holds in a run', null, its_start(), its_end()
from (select distinct run from derived.held_calls);

-- A train has left its platform before the next one comes.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
with calls as (
    select
        timeline, calls.previous_stop, calls.stop, run,
        calls.arrival_s + timeline_runs.lag_s as came_s, calls.departure_s + timeline_runs.lag_s as left_s
    from timeline_runs
    join ingested.trips using (trip)
    semi join (from ingested.routes where on_track) using (route_id)
    join ingested.stop_times as calls using (trip)
    where calls.previous_stop is not null and calls.next_stop is not null
)
select
    lag(run) over in_turn as previous, run,
    least(0, getvariable('platform_clear_s') - (came_s - lag(left_s) over in_turn)), null,
    'platform', stop, departure_at(stop), arrival_at(stop)
from calls
window in_turn as (partition by timeline, previous_stop, stop order by left_s, run)
qualify previous is not null;
