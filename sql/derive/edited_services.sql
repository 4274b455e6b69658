-- reads: derived.runs, moving_services
-- The services of edited trips may move too, whatever their dates.
insert into moving_services
select distinct service_id from derived.runs anti join moving_services using (service_id)
where $every_trip or trip_id in (select unnest($trip_ids::varchar[]));
