-- reads: derived.day_runs, derived.runs, derived.stations
-- One row is a line's direction between two stations in an hour of a date.
select
    line, direction, here.station, there.station as next_station,
    greatest(departure_s + lag_s, 0) // 3600 as hour,
    count(*) as runs,
    count(*) filter (boards) as boardings,
    sum(greatest(next_arrival_s - departure_s, 0))::bigint as riding_s,
    sum(greatest(departure_s - arrival_s, 0))::bigint as dwelling_s
from derived.day_runs
join derived.runs using (run)
join ingested.stop_times using (trip)
join derived.stations as here using (stop)
join derived.stations as there on there.stop = next_stop
where service_date = $date
group by all
order by all;
