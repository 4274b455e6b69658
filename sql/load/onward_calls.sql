-- One row is a run that people can change to.
select side_number as side, run, arrival_s, departure_s
from derived.onward_calls as calls
join side_numbers on to_side = calls.side and side_numbers.service_date = calls.service_date
order by side_number, departure_s, arrival_s, run;
