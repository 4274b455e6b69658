-- One row is the rows of a counts file that say the same of their two ends and their walk.
select
    min(file_row) as first_row, day, file, list(file_row) as file_rows, walk_s,
    from_stop, from_route, from_line, from_direction, from_towards,
    to_stop, to_route, to_line, to_direction, to_towards
from ingested.count_rows
where problem is null
group by all
order by from_stop, from_route, from_line, from_direction, to_stop, to_route, to_line, to_direction, day, first_row;
