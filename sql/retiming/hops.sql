-- One row is a turn of the planned date at which a vehicle can recover, which it cannot where it runs through.
create or replace temp table recoveries as
from derived.turns anti join (select feeder_run as run from derived.meets where promise = 'through running')
    using (run);

-- One row is a hop of a run that may be retimed, with the section of the call that it reaches.
create or replace temp table hops as
with shortest as (
    select stop, next_stop, mode, min(next_arrival_s - departure_s) as shortest_s
    from ingested.stop_times join ingested.trips using (trip) join ingested.routes using (route_id)
    where on_track
    group by all
),
-- A run's copies on other dates change as it does, so they take its layover.
layovers as (
    select route_id, timetable, min(layover_s) as layover_s from recoveries join derived.runs using (run) group by all
)
select
    (row_number() over (order by runs.run, here.position) - 1)::integer as hop, 0 as later,
    runs.run, here.position, section, pattern, line_number as line, direction, layover_s, is_in_whole_minutes,
    here.departure_s + lag_s as departure_s, here.next_arrival_s + lag_s as arrival_s, runs.start_s - zone_s as start_s,
    there.is_timepoint or there.next_stop is null as reaches_a_timepoint,
    list_contains(getvariable('asked_lines')::varchar[], runs.line) as is_asked,
    is_asked and may_move and runs.trip not in (from ingested.held_trips) as may_change,
    if(on_track and not getvariable('quicker_on_rails'), shortest_s, (here.next_arrival_s - here.departure_s) // 2)
        as least_s
from derived.sections
join derived.runs using (run)
join derived.lines using (line)
join derived.routes using (route_id)
join ingested.routes as modes using (route_id)
left join layovers using (route_id, timetable)
join ingested.stop_times as here on here.trip = runs.trip and here.position = (first_position - 0.5)::integer
join ingested.stop_times as there on there.trip = runs.trip and there.position = here.position + 1
left join shortest on (shortest.stop, shortest.next_stop, shortest.mode) = (here.stop, here.next_stop, modes.mode)
where first_position > 0
order by hop;
