-- One row is a connecting line's direction in a period.
select
    service_date::varchar as date, parameters.period, line, parameters.towards,
    round(headway_s) as headway, round(travel_s) as travel, round(reentry_s) as reentry,
    reentry_is_inferred as inferred,
    offset_before_s as offset_before, offset_before_s + first_run_shift_s as offset_after, explanation,
    if(rule = 'none', 'nothing', concat_ws(' at ', rule, station)) as binding
from syncline.line_parameters as parameters
left join syncline.line_offsets using (plan_id, service_date, period_start_s, line, direction)
left join syncline.binding_limits using (plan_id, service_date, period_start_s, line)
where plan_id = $plan_id and line in (select line from derived.sides)
order by date, period_start_s, try_cast(line as integer), line, direction;
