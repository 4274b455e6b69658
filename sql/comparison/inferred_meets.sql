-- One row is two runs that are taken to meet, or to be one vehicle, where transfers.txt does not say so.
select distinct feeder_run, onward_run from derived.meets
except
select feeder_run, onward_run from derived.meets where promise = 'timed transfer'
except
select first.run, second.run
from ingested.transfers
join derived.runs as first on first.trip_id = from_trip_id
join derived.runs as second on second.trip_id = to_trip_id
where transfer_type = 4;
