-- One row is a turn of the planned date by the new times, with how late such trips arrive. The given `arrival_lateness`
-- has that for each run's last hop, against today's times.
create or replace temp table turns as
select
    own.trip_id, own.line, own.direction, hours, station_name as station,
    clock_text(own.end_s - own.zone_s + change_s) as arrives, next.trip_id as next_trip_id, is_inferred,
    layover_s - change_s as layover_s, usual_s - change_s as usual_s, (needed_s - change_s)::integer as needed_s
from recoveries
join (select run, hop from hops where is_asked) using (run)
join arrival_lateness using (hop)
join changed using (hop)
join derived.runs as own using (run)
join derived.runs as next on next.run = next_run
join derived.stations on stop = own.last_stop;

insert into syncline.short_layovers
select getvariable('retiming_id'), trip_id, line, station, arrives, next_trip_id, is_inferred, layover_s, needed_s
from turns where needed_s > layover_s order by all;
