-- Stores the holds, from the given `held`, `proposed` and `changed_calls`.
insert into syncline.holds
select
    getvariable('plan_id'), trip_id, line, direction, stop_sequence, stop_id, station_name, hold_s,
    clock_text(changed_calls.arrival_s - zone_s + arrival_shift_s),
    clock_text(changed_calls.departure_s - zone_s + departure_shift_s), nullif(proposal, 0)
from held
join proposed using (run)
join changed_calls using (run, position)
join derived.runs using (run)
join ingested.stop_times using (trip, position, stop)
join ingested.stops using (stop)
join derived.stations using (stop)
order by run, position;
