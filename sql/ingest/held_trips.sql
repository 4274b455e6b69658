-- One row is a trip that must not move: it is faulty, or its vehicle also works a trip whose times are unknown.
create table ingested.held_trips as
with untimed as (
    select block_id from ingested.trips
    where block_id is not null
        and trip in (select trip from typed_stop_times where is_flex)
)
select trip from ingested.trips
where trip_id in (select trip_id from ingested.faults) or block_id in (from untimed);
