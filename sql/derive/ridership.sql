-- One row is the trips between two stations on a kind of day. Stations are numbered in the order of their labels, and
-- a window of -1 means the whole day.
with own as (
    from ingested.od_rows where day = $day and trips > 0
),
labels as (
    select label, row_number() over (order by label) - 1 as number
    from (select distinct unnest([origin, destination]) as label from own)
)
select a.number as origin, b.number as destination, coalesce(start_s, -1) as start_s, coalesce(end_s, -1) as end_s,
    trips
from own join labels as a on a.label = own.origin join labels as b on b.label = own.destination
order by all;
