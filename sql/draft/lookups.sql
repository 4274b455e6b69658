-- Short statements about a timetable that is being edited.

-- name: starts
select trip_id, run, start_s - zone_s, first_arrival_s - zone_s
from derived.runs semi join (from ingested.routes where operator is null) using (route_id) order by run;

-- name: calls
select
    trip_id, route_id, position, stop, stop_id, departure_s + lag_s - zone_s as departure_s,
    is_published and position > 0 and next_stop is not null and not is_frequency as can_hold
from derived.runs join ingested.stop_times using (trip) join ingested.stops using (stop)
where run = $run order by position;

-- name: sections
select run, first_position from derived.sections order by section;

-- name: checked_runs
select distinct second_run from derived.limits where rule = 'largest shift';

-- name: dates_of_run
select service_date from service_days join derived.runs using (service_id) where run = $run order by 1;

-- name: runs_of_lines
select run from derived.runs where list_contains($lines, line);

-- name: hourly_repeats
select run, later_run from derived.hourly_repeats;

-- name: moves
select
    trip_id, line, towards, clock_text(start_s - zone_s) as old_departure, station_name as station,
    if(first_position = 0, null, stop_id) as stop_id, shift_s / 60 as shift_minutes
from moved join derived.runs using (run) join derived.directions using (line, direction)
join ingested.stop_times on (stop_times.trip, position) = (runs.trip, first_position)
join ingested.stops using (stop) join derived.stations using (stop)
order by start_s, run, first_position;

-- name: changing
select feeder_run, onward.direction, sum(passengers) as riders
from derived.batches join derived.connections using (connection) join derived.sides as onward on onward.side = to_side
where service_date = $date and list_contains($stops, stop) and list_contains($lines, onward.line)
group by all;
