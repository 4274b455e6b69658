-- One row is a call of a trip among `$trip_ids`, with its shifts from the given `changed_calls`.
select
    trip_id, run, stop_sequence, stop_times.arrival_s, stop_times.departure_s,
    coalesce(arrival_shift_s, 0) as arrival_shift_s, coalesce(departure_shift_s, 0) as departure_shift_s
from derived.runs join ingested.stop_times using (trip) left join changed_calls using (run, position)
where trip_id in (select unnest($trip_ids::varchar[])) and not is_frequency
order by run, position;
