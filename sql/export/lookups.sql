-- Short statements of the export stage.

-- name: inexact_rows
select file_line from ingested.frequencies where not is_exact;

-- name: stored_shifts
select section, (any_value(shift_s) + coalesce(sum(hold_s), 0))::integer as shift_s
from syncline.shifts join derived.runs using (trip_id, nth) join derived.sections using (run)
left join syncline.holds on (holds.plan_id, holds.trip_id) = (shifts.plan_id, shifts.trip_id) and stop_sequence <= first_sequence
where shifts.plan_id = $plan_id group by section;

-- name: found_sections
insert into derived.sections
select (select count(*) from derived.runs) - 1 + row_number() over (order by run, position), run, position, stop_sequence
from found_holds join derived.runs using (trip_id) join ingested.stop_times using (trip, stop_sequence)
order by run, position;

-- name: damaged_line
select coalesce(min(file_line), 0) from paired_rows where is_damaged having count(*) > 0;

-- name: unmatched_trips
select rule, concat('trip ''', trip_id, ''' ', what) as detail from unmatched_trips order by all;

-- name: unmatched_sections
select section from derived.sections join derived.runs using (run) semi join unmatched_trips using (trip_id);

-- name: duty_files
from ingested.duty_files where is_in_feed = $in_feed order by file;
