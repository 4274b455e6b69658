-- The one row is the last date on which the feed has service and is valid.
create table ingested.feed_info as
with last_dates as (
    select end_date from ingested.calendar where list_bool_or(weekdays)
    union all
    select service_date from ingested.calendar_dates where is_added
)
select least(max(end_date), (select min(feed_date(feed_end_date)) from raw_feed_info)) as end_date from last_dates;
