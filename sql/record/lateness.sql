-- Stores the measured lateness.
insert into syncline.lateness
select
    getvariable('plan_id'), line, direction, stop_id, stop_name, 10800 * band as start_s, start_s + 10800 as end_s,
    span_text(start_s, end_s), observations, p10_s, p50_s, p90_s, median_s, spread_s
from derived.lateness left join ingested.stops using (stop_id)
where observations > 0
order by all;
