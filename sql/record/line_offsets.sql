-- One row is a line and direction in a period.
insert into syncline.line_offsets by name
with departures as (
    select *, coalesce(start_shift_s, 0) as moved_s, true as is_todays, is_running is not false as runs_after
    from derived.line_departures left join (select run, start_shift_s, is_running from changed_runs) using (run)
    union all by name
    select todays.*, start_shift_s as moved_s, false as is_todays, true as runs_after
    from derived.line_departures as todays join changed_runs on template = todays.run and changed_runs.run <> template
),
in_periods as (
    select *, is_todays and departure_s >= start_s and departure_s < end_s as is_inside
    from departures join derived.periods using (service_date)
    where greatest(departure_s, departure_s + moved_s) >= start_s
        and if(is_todays, departure_s, departure_s + moved_s) < end_s + 3600
),
firsts as (
    select
        service_date, start_s, end_s, line, direction,
        min(departure_s) filter (is_inside) as before_s,
        min(departure_s + moved_s) filter (runs_after and departure_s + moved_s >= start_s) as after_s,
        arg_min(moved_s, departure_s) filter (is_inside) as first_run_shift_s,
        mode(moved_s order by abs(moved_s), moved_s) filter (is_inside) as shift_s
    from in_periods
    group by all
    having before_s is not null
)
select
    getvariable('plan_id') as plan_id, service_date, start_s as period_start_s, end_s as period_end_s,
    span_text(start_s, end_s) as period,
    line, direction, towards,
    before_s as first_departure_before_s, after_s as first_departure_after_s,
    clock_text(before_s) as first_departure_before, clock_text(after_s) as first_departure_after,
    before_s - start_s as offset_before_s, after_s - start_s as offset_after_s, shift_s, first_run_shift_s
from firsts join derived.directions using (line, direction)
order by service_date, period_start_s, line, direction;
