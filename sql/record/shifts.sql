-- Stores the runs whose times change, from the given `proposed`.
insert into syncline.shifts by name
select
    getvariable('plan_id') as plan_id, trip_id, nth, runs.route_id, line, direction, runs.service_id, trips.block_id,
    stop_id as first_stop_id, shift_s, nullif(proposal, 0) as proposal,
    start_s - zone_s as departure_before_s, departure_before_s + shift_s as departure_after_s,
    clock_text(departure_before_s) as departure_before, clock_text(departure_after_s) as departure_after
from proposed
join derived.runs using (run)
join ingested.trips using (trip, trip_id)
join ingested.stops on stop = first_stop
order by run;
