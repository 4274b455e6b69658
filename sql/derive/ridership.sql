-- One row is the trips between two stations on a kind of day. A window of -1 means the whole day.
select origin, destination, coalesce(start_s, -1) as start_s, coalesce(end_s, -1) as end_s, trips
from ingested.od_rows
where day = $day and trips > 0
order by all;
