-- One row is a moved run of a trip that keeps all of its runs.
select run, shift_s from found_shifts
where shift_s <> 0 and trip_id not in (select trip_id from found_shifts where shift_s is null);
