-- One row is a service that an adjusted feed has moved.
create temp table moving_services as select distinct service_id from derived.runs semi join run_shifts using (run);
