-- One row is an onward side on a date.
select line_number as line
from derived.side_numbers join derived.sides on side = to_side join derived.lines using (line)
order by side_number;
