-- One row is a departure that people walk up to.
select day, platform, run as section, departure_s from derived.walk_up_departures join derived.dates using (service_date);
