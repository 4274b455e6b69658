-- reads: found_limits, track_passes
-- Trains of one direction enter a stretch in today's order, and leave it in today's order. So none passes another
-- where none does today, and one that does still does so there.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
with ends as (
    select part, timeline, is_night, offset_s, is_up, run, from_stop as stop, departure_at(from_stop) as call,
        left_s as at_s, came_s as then_s
    from track_passes
    union all
    select part, timeline, is_night, offset_s, is_up, run, to_stop, arrival_at(to_stop), came_s, left_s
    from track_passes
)
select distinct
    lag(run) over in_turn as previous, run, least(0, getvariable('separation_s') - (at_s - lag(at_s) over in_turn)),
    null,
    'overtaking', stop, lag(call) over in_turn, call
from ends
window in_turn as (partition by part, timeline, is_up, call % 2 order by at_s, then_s, run)
qualify previous is not null and (not is_night or offset_s <> lag(offset_s) over in_turn);
