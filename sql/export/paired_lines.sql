-- One row is a line of stop_times.txt that differs in the adjusted feed. They are compared in their order.
create or replace temp table paired_rows as
select
    old.trip_id, old.file_line, old.stop_sequence, old.untimed_hash is distinct from new.untimed_hash as is_damaged,
    old.arrival_time as old_arrival, old.departure_time as old_departure, new.arrival_time as new_arrival,
    new.departure_time as new_departure
from (from ingested.stop_time_text semi join differing_lines using (file_line) where trip_id is not null
    order by file_line) as old
positional join (from adjusted_stop_times where trip_id is not null) as new;
