-- One row is a rule of transfers.txt that holds for a whole connection, and not for single trips alone.
from ingested.transfers
where transfer_type <= 3 and from_trip_id is null and to_trip_id is null and to_stop_id is not null
order by file_line;
