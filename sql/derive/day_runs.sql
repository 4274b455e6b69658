-- reads: derived.runs, service_days
-- One row is a run on one of the planned dates.
create table derived.dates as 
select service_date, list_position(getvariable('dates')::date[], service_date) - 1 as day
from unnest(getvariable('dates')::date[]) as dates(service_date);

create table derived.day_runs as
select service_date, run
from derived.dates join service_days using (service_date) join derived.runs using (service_id)
order by all;

-- One row is a planned date, or the day before or after it, with what its times need to be on that date's clock.
create table derived.near_days (service_date date, later integer, offset_s integer);
