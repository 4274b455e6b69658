-- One row is an onward side on a date.
select line_number as line
from side_numbers join derived.sides on side = to_side join line_numbers using (line)
order by side_number;
