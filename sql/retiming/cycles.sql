-- One row is a line in a band whose round trip, as it is usually run and with the time to turn, takes longer than its
-- vehicles have.
select line, hours, ceil(sum(short_s) / 60)::integer as short_minutes
from (select line, hours, median(usual_s + getvariable('turnaround_s') - layover_s) as short_s from turns
    group by line, hours, direction)
group by all having sum(short_s) >= 30
order by short_minutes desc, line, hours;
