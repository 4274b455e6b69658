-- One row is a station that trips call at.
select station, station_id as id, station_name as name, round(avg(lat), 5) as lat, round(avg(lon), 5) as lon
from derived.stations join ingested.stops using (stop) semi join ingested.stop_times using (stop)
group by all
order by station;
