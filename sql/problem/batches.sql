-- One row is a batch. It is in a period if its feeder arrives in one, in the input.
select
    batch as number, day, side_number as side, coalesce(section, feeder_run) as feeder, batches.stop, arrival_s,
    ready_s, is_promised,
    batches.passengers, weight, headway_s, dwell_s,
    periods.start_s is not null as in_period
from derived.batches
join derived.counts using (count_id, service_date, connection)
join derived.connections using (connection)
join derived.dates using (service_date)
join derived.side_numbers using (service_date, to_side, own_list)
left join derived.held_arrivals as held on (held.run, held.stop, day_s) = (feeder_run, batches.stop, arrival_s % 86400)
left join derived.periods
    on periods.service_date = batches.service_date and arrival_s >= periods.start_s and arrival_s < periods.end_s
order by batch;
