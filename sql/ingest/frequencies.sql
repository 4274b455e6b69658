-- One row is a readable row of frequencies.txt.
create table ingested.frequencies as
select
    trips.trip,
    clock_seconds(start_time) as start_s,
    clock_seconds(end_time) as end_s,
    whole_number(headway_secs) as headway_s,
    exact_times is not distinct from '1' as is_exact,
    raw_frequencies.file_line
from raw_frequencies
join ingested.trips using (trip_id)
where start_s <= end_s and headway_s > 0
order by raw_frequencies.file_line;
