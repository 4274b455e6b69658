-- One row is a run's call at a stop, the one nearest to a time.
select
    line, coalesce(last.station_name, towards) as towards, here.station_name as station, is_published, zone_s,
    if($is_arrival, arrival_s, departure_s) + lag_s as time_s
from derived.runs
join ingested.stop_times using (trip)
join derived.directions using (line, direction)
join derived.stations as here on here.stop = stop_times.stop
left join derived.stations as last on last.stop = last_stop and last_stop <> first_stop
where run = $run
order by stop_times.stop <> $stop, abs(around_the_clock(time_s - $time_s)), position
limit 1;
