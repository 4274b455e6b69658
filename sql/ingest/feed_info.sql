-- The one row is the first date on which the feed is valid, the last on which it is valid and has service, and the
-- time zone of its first agency.
create table ingested.feed_info as
with met as (
    select service_id from ingested.trips join ingested.routes using (route_id) where operator is not null
),
last_dates as (
    select end_date from ingested.calendar anti join met using (service_id) where list_bool_or(weekdays)
    union all
    select service_date from ingested.calendar_dates anti join met using (service_id) where is_added
)
select
    (select max(feed_date(feed_start_date)) from raw_feed_info) as start_date,
    least(max(end_date), (select min(feed_date(feed_end_date)) from raw_feed_info)) as end_date,
    (select arg_min(agency_timezone, file_line) from raw_agency) as time_zone
from last_dates;
