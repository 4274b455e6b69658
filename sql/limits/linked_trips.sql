-- reads: derived.runs, found_limits, timelines
-- Trips that transfers.txt gives to one vehicle keep their layover. A second trip that looks half a day earlier may
-- belong to the next date.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
with linked as (
    select first.run as first_run, second.run as second_run, second.first_stop, second.start_s - first.end_s as gap_s,
        first.service_id as first_service, second.service_id as second_service
    from ingested.transfers
    join derived.runs as first on first.trip_id = from_trip_id
    join derived.runs as second on second.trip_id = to_trip_id
    where transfer_type in (4, 5)
)
select
    first_run, second_run, least(0, getvariable('turnaround_s') - (gap_s + second.offset_s - first.offset_s)), null,
    'linked trips', first_stop, its_end(), its_start()
from linked
join timelines as first on first.service_id = first_service
join timelines as second on second.service_id = second_service and second.timeline = first.timeline
where not first.is_night or (first.offset_s < second.offset_s and gap_s < -43200);
