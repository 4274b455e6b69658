-- One row is a step from one place in a station to another. A boarding area is no distance from its platform.
with timed as (
    select
        from_stop_id, to_stop_id, is_bidirectional,
        coalesce(traversal_s, coalesce(length_m, distance_m(a.lat, a.lon, b.lat, b.lon)) / $speed, 10) as seconds
    from ingested.pathways
    join ingested.stops as a on a.stop_id = from_stop_id
    join ingested.stops as b on b.stop_id = to_stop_id
    union all
    select stop_id, parent_id, true, 0 from ingested.stops where location_type = 4 and parent_id is not null
)
select a.stop as tail, b.stop as head, min(seconds) as seconds
from (select from_stop_id, to_stop_id, seconds from timed union all select to_stop_id, from_stop_id, seconds from timed where is_bidirectional)
join ingested.stops as a on a.stop_id = from_stop_id
join ingested.stops as b on b.stop_id = to_stop_id
group by all;
