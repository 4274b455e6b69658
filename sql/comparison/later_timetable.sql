-- The first date of the timetable that most later dates on the weekday of `$date` have, unless that date has it too.
with later as (
    select timetable, min(service_date) as first_date, count(*) as dates
    from day_kinds where service_date > $date and isodow(service_date) = isodow($date::date)
    group by timetable
    order by dates desc, first_date limit 1
)
select first_date from later anti join (from day_kinds where service_date = $date) using (timetable);
