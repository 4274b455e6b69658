-- One row is a moved section of a trip that keeps all of its runs. Where rows are added or lost, the others no longer
-- line up, and their shifts would mislead.
select section, shift_s from found_shifts join derived.sections using (run)
where shift_s <> 0 and trip_id not in (select trip_id from found_shifts where shift_s is null)
    and (select bool_or(is_damaged) from trip_changes) is not true;
