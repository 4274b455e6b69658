-- One row is a moved section of a trip that keeps all of its runs. Where rows are added or lost, the others no longer
-- line up, and their shifts would mislead.
select section, (any_value(shift_s) + coalesce(sum(hold_s), 0))::integer as shift_s
from found_shifts join derived.sections using (run)
left join found_holds on found_holds.trip_id = found_shifts.trip_id and stop_sequence <= first_sequence
where found_shifts.trip_id not in (select trip_id from found_shifts where shift_s is null)
    and (select bool_or(is_damaged) from trip_changes) is not true
group by section;
