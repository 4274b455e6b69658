-- One row is a section of a trip that is only moved or held.
select section, (any_value(shift_s) + coalesce(sum(hold_s), 0))::integer as shift_s
from found_shifts join derived.sections using (run)
left join found_holds on found_holds.trip_id = found_shifts.trip_id and stop_sequence <= first_sequence
where found_shifts.trip_id not in (select trip_id from unmatched_trips)
group by section;
