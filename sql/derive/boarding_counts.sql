-- One row is a count of boardings on a kind of day, whichever release read it.
with counts as (
    from ingested.boarding_counts
    union all by name
    select
        * exclude (alightings), '' as route_id, '' as direction, '' as trip_id, false as is_at_gates,
        if(max(alightings) over (partition by day) > 0, alightings, null) as alightings
    from ingested.boarding_rows
)
select *, trip_id in (select trip_id from ingested.trips) as is_in_feed
from counts
where day in ($day, 'any')
order by all;
