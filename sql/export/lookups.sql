-- Short statements of the export stage.

-- name: inexact_rows
select file_line from ingested.frequencies where not is_exact;

-- name: frequency_rows
select trip_id, frequencies.file_line, start_s, end_s, headway_s
from ingested.frequencies join ingested.trips using (trip) order by start_s, frequencies.file_line;

-- name: matched_shifts
select run, shift_s::integer as shift_s from found_shifts anti join unmatched_trips using (trip_id) where shift_s <> 0;

-- name: matched_holds
select run, position, hold_s
from found_holds anti join unmatched_trips using (trip_id)
join derived.runs using (trip_id) join ingested.stop_times using (trip, stop_sequence);

-- name: damaged_line
select coalesce(min(file_line), 0) from paired_rows where is_damaged having count(*) > 0;

-- name: unmatched_trips
select rule, concat('trip ''', trip_id, ''' ', what) as detail from unmatched_trips order by all;

-- name: unmatched_runs
select run from derived.runs semi join unmatched_trips using (trip_id);

-- name: lines_in_order
select line_number from derived.lines order by try_cast(line as integer), line;
