-- One row is a departure that people walk up to.
select day, platform, coalesce(section, run) as section, departure_s
from (select *, departure_s % 86400 as day_s from derived.walk_up_departures)
join derived.dates using (service_date)
left join derived.held_departures using (run, stop, day_s);
