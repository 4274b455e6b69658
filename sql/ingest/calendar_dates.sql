-- One row is a date that is added to a service or removed from it. Of two rows for one date, the later counts.
create table ingested.calendar_dates as
select service_id, feed_date(date) as service_date, arg_max(whole_number(exception_type) = 1, file_line) as is_added
from raw_calendar_dates
where service_id is not null
group by all;
