-- Short statements of the export stage.

-- name: inexact_rows
select file_line from ingested.frequencies where not is_exact;

-- name: stored_shifts
select section, shift_s from syncline.shifts join derived.runs using (trip_id, nth) join derived.sections using (run)
where plan_id = $plan_id;
