-- Short statements about a plan.

-- name: dates
select service_date from derived.dates order by day;

-- name: lines
select line from derived.lines order by line_number;

-- name: forget_simulation
delete from syncline.simulations where plan_id = $plan_id;

-- name: lost_patterns
select distinct line from derived.hourly_repeats
left join moved as own on own.section = run
left join moved as later on later.section = later_run
where own.shift_s is distinct from later.shift_s
order by try_cast(line as integer), line;

-- name: batch_names
select feeder.station, feeder.line as from_line, onward.line as to_line
from derived.batches join derived.connections using (connection)
join derived.sides as feeder on feeder.side = from_side join derived.sides as onward on onward.side = to_side
where batch = $batch;

-- name: zone
select zone_s from derived.runs where run = $run;

-- name: place_names
select name from derived.places order by place;

-- name: proposal_sections
select section, proposal from syncline.shifts join derived.runs using (trip_id, nth) join derived.sections using (run)
where plan_id = $plan_id order by section;

-- name: add_proposal
insert into syncline.proposals values (
    $plan_id, $proposal, $lines::json::varchar[], $runs, $start_s, $end_s, $hours, $saved_s, $gain_a_minute_percent,
    $lose_a_minute_percent, $cost_change, $expected_cost_change, $who_loses, $sentence, $clock_saved_s, $reason, $assumes,
    $layovers, $vehicle_hours_change, $driver_hours_change
);

-- name: runs_held
select count(distinct trip_id) from syncline.holds where plan_id = $plan_id;

-- name: moved_routes
select distinct route_id from syncline.shifts where plan_id = $plan_id;

-- name: approved_routes
select distinct route_id from syncline.kept.approved where plan_id = $plan_id;

-- name: approved_holds
insert into derived.wanted_holds
select distinct route_id, stop_id
from (
    select route_id, unnest(stop_ids) as stop_id, unnest(times_before) as old, unnest(times_after) as new
    from syncline.kept.approved where plan_id = $plan_id
)
where new[2] - new[1] <> old[2] - old[1];

-- name: lapsed_changes
select proposal, trip_id, clock_text(times_before[1][2]) as before, clock_text(times_after[1][2]) as after
from approved_runs where run is null order by proposal, before, trip_id;

-- name: changes_in_feed
select count(*) from approved_runs where is_in_feed;

-- name: carry_approved
insert into syncline.kept.approved
select $plan_id, proposal, today.trip_id, today.route_id, today.service_id, today.day_types, today.stop_ids, times_before, times_after
from approved_runs join run_times as today using (run) order by all;

-- name: lateness_rows
from ingested.lateness_rows order by all;

-- name: stored_holds
insert into derived.wanted_holds
select distinct route_id, stop_id from syncline.holds join syncline.shifts using (plan_id, trip_id) where plan_id = $plan_id;

-- name: single_track
from derived.single_track;

-- name: single_track_limits
select limit_id from derived.limits where rule = 'single track' order by 1;

-- name: station_of
select station from derived.stations where stop = $stop;

-- name: latest_offsets
select line, offset_after_s from line_offsets
where plan_id = (select max(plan_id) from plans) and direction = 0 order by try_cast(line as integer), line;
