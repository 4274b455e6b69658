-- Stores the measured lateness.
insert into syncline.lateness
select
    getvariable('plan_id'), line, direction, stop_id, stop_name, 10800 * band as start_s, start_s + 10800 as end_s,
    span_text(start_s, end_s), observations, p10_s, p50_s, p90_s, median_s, spread_s
from ingested.lateness_rows
left join (from derived.lateness qualify is_departure = min(is_departure) over (partition by line, direction, stop_id))
    using (line, direction, stop_id, band)
left join ingested.stops using (stop_id)
where band is not null
order by all;
