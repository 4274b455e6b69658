-- One row is one of the first faults, with the totals beside it.
select *, count(*) over () as faults, count(distinct trip_id) over () as faulty_trips
from ingested.faults
order by is_fatal desc, trip_id is null, file, file_line, cause
limit 500;
