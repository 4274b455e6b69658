-- Short statements about vehicles and their blocks.

-- name: terminal_rows
select route_id, line, agency_id, mode, on_track, stop_id, stop_name, lat, lon, parent_id
from derived.terminals join ingested.routes using (route_id) join ingested.stops using (stop)
order by terminal;

-- name: workings
from derived.workings order by run;

-- name: file_lines
select file_line from derived.runs semi join derived.workings using (run) order by run;

-- name: service_runs
select service_id, list(run) from derived.runs semi join derived.workings using (run) group by service_id;

-- name: kinds_of_day
with dates as (
    select kind, list(service_date order by service_date) as dates from day_kinds group by kind
)
select kind, dates, list(service_id) as services
from dates join service_days on service_date = kind
group by kind, dates
order by len(dates) desc, kind;

-- name: empty_runs
select from_stop_id, to_stop_id, seconds from ingested.empty_runs order by all;

-- name: forget_days
drop table if exists temp.day_kinds;
drop table if exists temp.service_days;

-- name: block_trips
from syncline.blocks where plan_id = $plan_id and block_id is not null
order by service_date, try_cast(block_id as bigint), block_id, start_s, end_s;

-- name: untimed_blocks
-- The blocks with a trip that has no times of its own, such as one on demand.
select distinct block_id from ingested.trips anti join derived.runs using (trip) where block_id is not null order by 1;

-- name: frequency_blocks
select distinct block_id from ingested.trips semi join ingested.frequencies using (trip) where block_id is not null;
