-- One row is a period, with each line's headway and today's offset. A line's headway is the longer of its
-- directions', and its offset that of its first direction.
with directions as (
    select
        service_date, start_s, line, direction,
        coalesce(median(gap_s) filter (departure_s < end_s), arg_min(gap_s, departure_s)) as headway_s,
        min(departure_s) - start_s as offset_s
    from derived.periods join derived.line_departures using (service_date)
    where departure_s >= start_s
    group by service_date, start_s, line, direction
),
lines as (
    select service_date, start_s, line, max(headway_s) as headway_s, arg_min(offset_s, direction) as offset_s
    from directions
    group by all
)
select
    day, start_s, end_s,
    list(coalesce(headway_s, $longest_s)::double order by line_number) as headway_s,
    list(coalesce(offset_s, 0)::double order by line_number) as offset_s
from derived.periods
join derived.dates using (service_date)
cross join derived.lines
left join lines using (service_date, start_s, line)
group by all
order by day, start_s;
