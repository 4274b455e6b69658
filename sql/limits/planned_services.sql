-- reads: derived.dates, derived.runs, derived.sides, copied_runs, service_days
-- One row is a service that may move. It runs on a planned date, or copies one that does; or it has a connecting line's
-- runs on another date beside such a service, whose runs may then have to push its own.
create temp table moving_services as
with planned as (
    select service_id from service_days join derived.dates using (service_date)
    union
    select service_id from copied_runs
),
beside as (
    select service_id from service_days
    where service_date in (select service_date from service_days semi join planned using (service_id))
)
from planned
union
select service_id from derived.runs semi join beside using (service_id) where line in (select line from derived.sides);
