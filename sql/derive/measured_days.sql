-- reads: derived.day_runs, derived.runs
-- One row is a measured day beside a planned date: how many of its trips that date has too, and how it went.
with seen as (
    select
        service_date, trip, count(*) as calls,
        count(*) filter (abs(coalesce(departure_late_s, arrival_late_s)) > 600) as far_off
    from ingested.measured_calls group by all
),
planned as (
    select distinct route_id, timetable, true as is_planned
    from derived.runs semi join (from derived.day_runs where service_date = $date) using (run)
)
select
    service_date, count(*) as trips, count(is_planned) as planned_trips, sum(far_off) / sum(calls) as far_off_share
from seen join derived.runs using (trip) left join planned using (route_id, timetable)
group by service_date order by service_date;
