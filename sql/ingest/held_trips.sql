-- One row is a trip that must not move: it is faulty, or it has flex zones, or its vehicle also works such a trip.
create table ingested.held_trips as
select trip from ingested.trips
where trip_id in (select trip_id from ingested.faults)
    or trip in (select trip from flex_trips)
    or block_id in (select block_id from ingested.trips semi join flex_trips using (trip));
