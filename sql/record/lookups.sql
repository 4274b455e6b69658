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

-- name: place_names
select name from derived.places order by place;

-- name: add_proposal
insert into syncline.proposals values (
    $plan_id, $proposal, $lines::json::varchar[], $runs, $start_s, $end_s, $hours, $saved_s, $gain_a_minute_percent,
    $lose_a_minute_percent, $cost_change, $expected_cost_change, $who_loses, $sentence, $clock_saved_s, $reason,
    $assumes,
    $layovers, $vehicle_hours_change, $driver_hours_change
);

-- name: lateness_rows
from ingested.lateness_rows order by all;

-- name: single_track
from derived.single_track;

-- name: single_track_limits
select limit_id from derived.limits where rule = 'single track' order by 1;

-- name: station_of
select station from derived.stations where stop = $stop;

-- name: latest_offsets
select line, offset_after_s from line_offsets
where plan_id = (select max(plan_id) from plans) and direction = 0 order by try_cast(line as integer), line;
