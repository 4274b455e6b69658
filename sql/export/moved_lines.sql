-- One row is a line of stop_times.txt whose times move.
select file_line, shift_s
from raw_stop_times join (select trip_id, shift_s from run_shifts join derived.runs using (run) where not is_frequency) using (trip_id)
order by file_line;
