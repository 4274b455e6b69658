-- Short statements about a plan.

-- name: dates
select service_date from derived.dates order by day;

-- name: lines
select line from derived.lines order by line_number;

-- name: forget_simulation
delete from syncline.simulations where plan_id = $plan_id;
