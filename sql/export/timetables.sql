-- One row is a trip of a changed line on a planned date, with its published times as the plan has them. A place is a
-- station, and which visit to it this is.
with own as (
    from syncline.shifts where plan_id = $plan_id
),
changing as (
    select station_id, line, sum(passengers) as changing
    from (select unnest([from_side, to_side]) as side, passengers from derived.counts join derived.connections using (connection))
    join derived.sides using (side)
    group by all
),
held as (
    select trip_id, stop_sequence, sum(hold_s) over (partition by trip_id order by stop_sequence)::integer as held_s
    from syncline.holds where plan_id = $plan_id
),
calls as (
    select
        run, position, station_name, station_id, runs.line, is_published,
        is_timepoint or is_published and (position = 0 or next_stop is null) as is_timepoint,
        station || ' ' || row_number() over (partition by run, station order by position) as place,
        if(next_stop is null, arrival_s, departure_s) + lag_s - zone_s + coalesce(shift_s, 0) + coalesce(held_s, 0) as time_s
    from derived.runs
    semi join own using (line)
    semi join derived.day_runs using (run)
    left join (select trip_id, nth, shift_s from own) using (trip_id, nth)
    join ingested.stop_times using (trip)
    join derived.stations using (stop)
    asof left join held on held.trip_id = runs.trip_id and stop_times.stop_sequence >= held.stop_sequence
),
listed as (
    select
        run, not bool_and(is_timepoint) as has_other_stops,
        list({place: place, station: station_name, is_timepoint: is_timepoint, changing: round(changing), time_s: time_s} order by position)
            filter (is_published) as calls
    from calls left join changing using (station_id, line)
    group by run
)
select service_date, line, direction, towards, trip_id, proposal, shift_s, start_s - zone_s as start_s, has_other_stops, calls
from listed
join derived.runs using (run)
join derived.day_runs using (run)
join derived.directions using (line, direction)
left join (select trip_id, nth, shift_s, proposal from own) using (trip_id, nth)
order by service_date, try_cast(line as integer), line, direction, start_s, run;
