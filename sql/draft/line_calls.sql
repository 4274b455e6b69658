-- One row is a call of one of some lines at one of some stops, on a date.
select
    run, trip_id, route_id, line, direction, towards, stop, station_name as station, boards, alights, zone_s,
    arrival_s + lag_s as arrival_s, departure_s + lag_s as departure_s,
    coalesce(arriving, run) as arriving, coalesce(leaving, run) as leaving
from derived.runs
semi join (from derived.day_runs where service_date = $date) using (run)
join ingested.stop_times using (trip)
join derived.stations using (stop)
join derived.directions using (line, direction)
left join (select run, position, arriving, leaving from derived.held_calls) using (run, position)
where list_contains($stops, stop) and list_contains($lines, line)
order by departure_s + lag_s, run, position;
