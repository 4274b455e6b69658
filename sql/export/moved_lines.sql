-- One row is a line of stop_times.txt whose times move.
select file_line, shift_s
from ingested.stop_time_text join (select trip_id, shift_s from (select section as run, shift_s from moved) join derived.runs using (run) where not is_frequency) using (trip_id)
order by file_line;
