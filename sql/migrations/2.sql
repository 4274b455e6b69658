-- From format 1 to format 2.
alter table line_offsets add column first_run_shift_s integer;
update line_offsets set first_run_shift_s = if(
    abs(offset_after_s - offset_before_s - shift_s) <= 60, offset_after_s - offset_before_s, shift_s
);
