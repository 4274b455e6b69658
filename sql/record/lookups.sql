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

-- name: batch_connections
select connection from derived.batches order by batch;

-- name: connection_names
select connection, feeder.station, feeder.line as from_line, onward.line as to_line, onward.towards
from derived.connections join derived.sides as feeder on feeder.side = from_side join derived.sides as onward on onward.side = to_side;

-- name: place_names
select name from derived.places order by place;

-- name: proposal_sections
select section, proposal from syncline.shifts join derived.runs using (trip_id, nth) join derived.sections using (run)
where plan_id = $plan_id order by section;

-- name: add_proposal
insert into syncline.proposals values (
    $plan_id, $proposal, $lines::json::varchar[], $runs, $start_s, $end_s, $hours, $saved_s, $gain_a_minute_percent,
    $lose_a_minute_percent, $cost_change, $expected_cost_change, $who_loses, $sentence
);

-- name: runs_held
select count(distinct trip_id) from syncline.holds where plan_id = $plan_id;
