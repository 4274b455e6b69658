-- One row is a call that differs in the adjusted feed, where rows are added, lost or in another order.
create or replace temp table paired_rows as
with own as (
    from ingested.stop_time_text where trip_id is not null and file_line < 100000000  -- Later ones are other operators'.
),
old as (
    select *, row_number() over (partition by trip_id order by whole_number(stop_sequence), file_line) as place from own
),
new as (
    select *, row_number() over (partition by trip_id order by whole_number(stop_sequence), file_line) as place
    from adjusted_stop_times where trip_id is not null
)
select
    trip_id, old.file_line, old.stop_sequence,
    old.file_line is null or new.file_line is null or old.stop_id is distinct from new.stop_id as is_damaged,
    old.arrival_time as old_arrival, old.departure_time as old_departure, new.arrival_time as new_arrival,
    new.departure_time as new_departure
from old full join new using (trip_id, place)
where is_damaged or (old_arrival, old_departure) is distinct from (new_arrival, new_departure);
