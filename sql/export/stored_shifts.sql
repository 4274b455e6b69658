-- One row is a run that a stored plan moves.
create or replace temp table run_shifts as
select run, shift_s from syncline.shifts join derived.runs using (trip_id, nth) where plan_id = getvariable('plan_id');
