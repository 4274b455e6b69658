-- One row is a trip that a duty can name, in the order of their first departures.
select trip_id, service_id, block_id, trip in (select trip from ingested.frequencies) as is_frequency
from ingested.trips join (from ingested.stop_times where position = 0) using (trip)
order by departure_s, trip;
