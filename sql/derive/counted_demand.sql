-- reads: derived.demand
-- One row is a row of counts on a date that it serves for.
insert into derived.demand by name
with keyed as (
    select *,
        min(file_row) over (
            partition by day, walk_s, from_stop, from_route, from_line, from_direction, from_towards,
                to_stop, to_route, to_line, to_direction, to_towards
        ) as first_row
    from ingested.count_rows
),
dates as (
    select unnest(getvariable('dates')::date[]) as service_date, unnest(getvariable('days')) as day
)
select service_date, file, file_row, choice, start_s, end_s, passengers
from keyed join count_choices using (day, first_row) join dates using (day)
order by service_date, file_row;
