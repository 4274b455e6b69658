-- reads: derived.batches, derived.connections, derived.line_departures, derived.routes, derived.runs, derived.sections
-- reads: derived.side_platforms, derived.sides, hold_places, moving_services
-- Cuts runs into sections at the three allowed stations where most people change to or from their line. Holds pay only
-- where runs are far apart, so a frequent line has none unless it is named. Runs from frequencies.txt have none.
-- A driver keeps to the time only at a timepoint, so the search holds nowhere else.
insert into derived.sections
with changing as (
    select stop, line, sum(passengers) as passengers
    from (select connection, sum(passengers) as passengers from derived.batches group by all)
    join (select connection, unnest([from_side, to_side]) as side from derived.connections) using (connection)
    join (select distinct side, stop from derived.side_platforms) using (side)
    join derived.sides using (side)
    group by all
),
sparse as (
    select line from derived.line_departures group by line having coalesce(median(gap_s), 3600) >= 480
),
calls as (
    select run, pattern, position, stop_times.stop_sequence
    from derived.runs
    semi join derived.routes as own on own.route_id = runs.route_id and may_move
    semi join moving_services using (service_id)
    join ingested.stop_times using (trip)
    join ingested.stop_time_text as text
        on text.trip_id = runs.trip_id and whole_number(text.stop_sequence) = stop_times.stop_sequence
    where not is_frequency and arrival_time is not null and departure_time is not null
        and trip not in (from ingested.held_trips) and is_timepoint
),
chosen as (
    select pattern, position
    from hold_places join changing using (stop, line)
    semi join calls using (pattern, position)
    where is_allowed and (line in (from sparse) or list_has_any(allowed, line_names))
    qualify row_number() over (partition by pattern order by round(passengers, 3) desc, position) <= 3
)
select (select count(*) from derived.runs) - 1 + row_number() over (order by run, position), run, position,
    stop_sequence
from calls semi join chosen using (pattern, position)
order by run, position;
