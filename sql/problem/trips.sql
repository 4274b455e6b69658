-- One row is a trip of the agency's own on a date.
with own as (
    select *, (row_number() over (order by run) - 1)::integer as number
    from derived.runs semi join (from derived.day_runs where service_date = $date) using (run)
    semi join (from ingested.routes where operator is null) using (route_id)
),
timed as (
    select trip, (bit_xor(hash(hash(position, arrival_s - first_s, departure_s - first_s))) >> 2)::bigint as running
    from ingested.stop_times join (select distinct trip, start_s - lag_s as first_s from own) using (trip)
    where is_published group by trip
)
select
    own.trip_id, own.line, towards, station_name as terminus, own.run as first_section, last_section,
    own.start_s, own.end_s, own.pattern as course, running,
    coalesce(later.number, -1) as next, coalesce(layovers.next_run, -1) as turns_into,
    coalesce(turns.is_inferred, layovers.is_inferred, false) as is_inferred, origin, destination, block
from own
join derived.workings using (run)
join timed using (trip)
join derived.directions using (line, direction)
join derived.stations on stop = own.last_stop
join (select run, max(section) as last_section from derived.sections group by run) using (run)
left join (from derived.turns where service_date = $date) as turns using (run)
left join (from derived.layovers where service_date = $date) as layovers using (run)
left join own as later on later.run = turns.next_run
order by own.number;
