-- One row is a service that may move, because it runs on a planned date.
create temp table moving_services as select distinct service_id from service_days join derived.dates using (service_date);
