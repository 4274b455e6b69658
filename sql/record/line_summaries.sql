-- One row is a line that connects or moves: its offsets in the first period in which it runs, and the limit that binds
-- it.
with offsets as (
    from syncline.line_offsets
    where plan_id = $plan_id
    qualify row_number() over (partition by line order by service_date, period_start_s, direction) = 1
),
moves as (
    select line, count(*) as runs_moved, min(shift_s) as least_shift_s, max(shift_s) as most_shift_s
    from syncline.shifts
    where plan_id = $plan_id
    group by line
),
-- Over several periods, the limit that costs the most, or else the commonest.
bindings as (
    from (select *, count(*) over (partition by line, rule) as uses from syncline.binding_limits
        where plan_id = $plan_id)
    qualify row_number() over (
        partition by line
        order by rule = 'none', second_trip_id is null, gain desc, uses desc, service_date, period_start_s
    ) = 1
)
select
    line, offsets.period, offset_before_s, offset_before_s + first_run_shift_s as offset_after_s, shift_s,
    coalesce(runs_moved, 0) as runs_moved, least_shift_s, most_shift_s,
    rule as binding_rule, bindings.station as binding_station, explanation as binding_limit
from derived.lines
left join offsets using (line)
left join moves using (line)
left join bindings using (line)
where runs_moved > 0 or line in (select line from derived.sides)
order by try_cast(line as integer), line;
