-- One row is a turn of the planned date by the new times, with how late such trips arrive. That is read from the given
-- `replayed`, for all trips of the line's direction in the same band.
create or replace temp table turns as
with ends as (
    select run, max(hop) as hop from hops group by run
),
arrivals as (
    select line, direction, hours, median(late_s) as usual_s, quantile_cont(late_s, 0.9)::integer as needed_s
    from replayed join ends using (hop) join changed using (hop) join derived.runs using (run)
    where side = 1 group by all having count(*) >= getvariable('least_observations')
)
select
    own.trip_id, own.line, own.direction, hours, station_name as station, clock_text(own.end_s - own.zone_s + change_s) as arrives,
    next.trip_id as next_trip_id, is_inferred, layover_s - change_s as layover_s, usual_s, needed_s
from derived.turns
join ends using (run)
join changed using (hop)
join derived.runs as own using (run)
join arrivals using (line, direction, hours)
join derived.runs as next on next.run = next_run
join derived.stations on stop = own.last_stop
anti join (select feeder_run as run from derived.meets where promise = 'through running') using (run);

insert into syncline.short_layovers
select getvariable('retiming_id'), trip_id, line, station, arrives, next_trip_id, is_inferred, layover_s, needed_s
from turns where needed_s > layover_s order by all;
