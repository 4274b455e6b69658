-- Stores the holds, from the given `proposed`.
insert into syncline.holds
select
    getvariable('plan_id'), trip_id, line, direction, first_sequence, stop_id, station_name, late.shift_s - early.shift_s as hold_s,
    clock_text(arrival_s - zone_s + early.shift_s), clock_text(departure_s - zone_s + late.shift_s), late.proposal
from derived.held_calls
join proposed as early on early.section = arriving
join proposed as late on late.section = leaving
join derived.sections on sections.section = leaving
join derived.runs on runs.run = held_calls.run
join ingested.stops using (stop)
join derived.stations using (stop)
where hold_s <> 0
order by runs.run, position;
