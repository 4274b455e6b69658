-- The numbers by which the search knows dates, lines and onward sides.
create or replace temp table day_numbers as
select service_date, row_number() over (order by service_date) - 1 as day from derived.dates;

create or replace temp table line_numbers as
select line, row_number() over (order by line) - 1 as line_number from derived.lines;

create or replace temp table side_numbers as
select *, row_number() over (order by service_date, to_side, own_list) - 1 as side_number
from (
    select service_date, to_side, 0 as own_list from derived.dates, derived.connections
    union
    select service_date, to_side, own_list from derived.batches join derived.connections using (connection) where own_list > 0
);
