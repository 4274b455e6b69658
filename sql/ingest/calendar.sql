-- One row is a service's weekly pattern between two dates. The weekdays start with Monday.
create table ingested.calendar as
select
    service_id,
    list_transform([monday, tuesday, wednesday, thursday, friday, saturday, sunday], lambda day: whole_number(day) = 1)
        as weekdays,
    feed_date(start_date) as start_date,
    feed_date(end_date) as end_date
from raw_calendar
where service_id is not null;
