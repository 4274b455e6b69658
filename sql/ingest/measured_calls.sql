-- Keeps the latest days whole, as far as they fit.
insert into ingested.measured_calls
with days as (
    select service_date, count(*) as calls from observations where cause = 0 and service_date is not null group by all
),
kept as (
    select service_date from days
    window latest as (order by service_date desc)
    qualify row_number() over latest <= getvariable('most_days') and sum(calls) over latest - calls < 4000000
)
select service_date, trip, position, arrival_late_s, departure_late_s from observations
semi join kept using (service_date) where cause = 0;
