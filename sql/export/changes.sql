-- One row is a moved run, for the scheduling system.
select
    route_id, line, direction, trip_id, block_id, service_id, first_stop_id,
    departure_before as old_departure, departure_after as new_departure, shift_s, proposal
from syncline.shifts
where plan_id = $plan_id
order by line, route_id, direction, departure_before_s, trip_id;
