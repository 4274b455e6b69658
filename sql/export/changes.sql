-- One row is a moved run, for the scheduling system.
select
    route_id, line, direction, trip_id, block_id, service_id, first_stop_id,
    departure_before as old_departure, departure_after as new_departure, shift_s, proposal, holds
from syncline.shifts
left join (
    select plan_id, trip_id, string_agg(concat(hold_s, ' s at ', station), '; ' order by stop_sequence) as holds from syncline.holds group by all
) using (plan_id, trip_id)
where plan_id = $plan_id
order by line, route_id, direction, departure_before_s, trip_id;
