-- One row is a departure that people walk up to.
select day, platform, run, departure_s from derived.walk_up_departures join day_numbers using (service_date);
