-- One row is a connection on a date.
select
    service_date::varchar as date, station, from_line, from_towards, to_line, to_towards,
    round(passengers, 1) as passengers, round(cost_before, 1) as before, round(cost_after, 1) as after,
    round(mean_wait_before_s) as wait_before, round(mean_wait_after_s) as wait_after
from syncline.cost_by_connection
where plan_id = $plan_id
order by date, connection_id;
