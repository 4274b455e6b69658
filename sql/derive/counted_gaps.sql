-- reads: derived.line_departures, derived.sides
-- One row is a gap between two departures of a line that has connections.
select dense_rank() over (order by line, direction) as series, departure_s, gap_s
from derived.line_departures
where service_date = $date and gap_s > 0 and line in (select line from derived.sides)
order by series, departure_s;
