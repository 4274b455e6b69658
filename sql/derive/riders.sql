-- reads: derived.journeys
-- One row is the riders of a date who set out from one place for another in an hour, or in a part of one.
select
    origin, destination, hour, is_assumed, 3600 * hour + from_s as start_s, 3600 * hour + until_s as end_s,
    sum(riders) as riders
from derived.journeys
where service_date = $date
group by all
order by destination, origin, hour, start_s, end_s, is_assumed;
