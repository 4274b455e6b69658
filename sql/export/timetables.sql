-- One row is a moved run with its published times, old and new. A place is a station, and which visit to it this is.
with calls as (
    select
        shifts.line, shifts.direction, trip_id, nth, shifts.service_id, proposal, departure_before_s, position, station_name,
        station || ' ' || row_number() over (partition by run, station order by position) as place,
        station_id in (select station_id from syncline.connections where plan_id = $plan_id) as is_interchange,
        if(next_stop is null, arrival_s, departure_s) + lag_s - zone_s as old_s,
        shift_s + (
            select coalesce(sum(hold_s), 0) from syncline.holds
            where holds.plan_id = $plan_id and holds.trip_id = shifts.trip_id and holds.stop_sequence <= stop_times.stop_sequence
        )::integer as shift_s
    from syncline.shifts
    join derived.runs using (trip_id, nth)
    join ingested.stop_times using (trip)
    join derived.stations using (stop)
    where plan_id = $plan_id and is_published
)
select
    line, direction, towards, trip_id, service_id, proposal,
    list({place: place, station: station_name, is_interchange: is_interchange, old: clock_text(old_s), new: clock_text(old_s + shift_s)} order by position) as calls
from calls join derived.directions using (line, direction)
group by line, direction, towards, trip_id, nth, service_id, proposal, departure_before_s
order by try_cast(line as integer), line, direction, service_id, departure_before_s, trip_id;
