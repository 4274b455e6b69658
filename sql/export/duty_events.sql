-- One row is an event of a duty, in their order. A trip has the shifts of its two ends, from the given `changed_calls`.
select
    duty_number, duty, service_id, file_row, block_id, trip_id, own.run, trip_service_id, is_aside, start_s, end_s,
    here.stop_id as start_stop_id, there.stop_id as end_stop_id,
    coalesce(a.departure_shift_s, 0) as start_shift_s, coalesce(b.arrival_shift_s, 0) as end_shift_s
from derived.duty_events as own
left join changed_calls as a on (a.run, a.position) = (own.run, start_position)
left join changed_calls as b on (b.run, b.position) = (own.run, end_position)
left join ingested.stops as here on here.stop = start_stop
left join ingested.stops as there on there.stop = end_stop
order by duty_number, start_s, end_s, file_row;
