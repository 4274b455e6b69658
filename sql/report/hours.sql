-- One row is a counted hour of a date.
select
    service_date::varchar as date, hour, in_period,
    round(passengers, 1) as passengers, round(cost_before, 1) as before, round(cost_after, 1) as after
from syncline.cost_by_hour
where plan_id = $plan_id
order by all;
