-- reads: derived.runs
-- One row is a service on a date. Every kind of day shows within 400 days of some change in the calendar, so a
-- calendar that ends in 9999 is not spelled out.
create temp table service_days as
with changes as (
    select start_date as day from ingested.calendar
    union select end_date from ingested.calendar where end_date < date '9000-01-01'
    union select service_date from ingested.calendar_dates
    union select start_date from ingested.feed_info
    union select unnest(getvariable('dates')::date[])
),
days as (
    select distinct day + later::integer as service_date from changes, range(-7, 400) as steps(later)
),
weekly as (
    select service_date, service_id
    from days join ingested.calendar on service_date between start_date and end_date
    where weekdays[isodow(service_date)]
),
running as (
    from weekly
    union select service_date, service_id from ingested.calendar_dates where is_added
    except select service_date, service_id from ingested.calendar_dates where not is_added
)
from running where service_id in (select service_id from derived.runs);

-- One row is a date. Dates with the same services are one kind of day, which bears the first of them as its name.
-- Dates with one `timetable` have the same runs, under whatever ids.
create temp table day_kinds as
with sizes as (
    select service_id, count(*) as runs, sum(timetable) as timetable from derived.runs group by service_id
),
dates as (
    select service_date, list(service_id order by service_id) as services, sum(runs) as runs,
        sum(timetable) as timetable
    from service_days join sizes using (service_id)
    group by service_date
)
select service_date, min(service_date) over (partition by services) as kind, runs, timetable from dates;
