-- One row is an event of a duty, in their order. A trip has the shifts of its two ends, from the given `moved`.
with ends as (
    select run, call, max(coalesce(shift_s, 0)) as shift_s from derived.call_sections left join moved using (section) group by all
)
select
    service_id, duty, block_id, file_row, trip_id, start_s, end_s, own.run is not null as is_trip,
    coalesce(a.shift_s, whole.shift_s, 0)::integer as start_shift_s, coalesce(b.shift_s, whole.shift_s, 0)::integer as end_shift_s
from derived.duty_events as own
left join moved as whole on whole.section = own.run
left join ends as a on (a.run, a.call) = (own.run, start_call)
left join ends as b on (b.run, b.call) = (own.run, end_call)
order by service_id, duty, start_s, end_s, file_row;
