-- One row is a step from one place in a station to another. A stair takes 0.6 s. Those who ride may be at any boarding
-- area of their platform, but nobody passes through the platform from one to another: its way out has its own node.
with timed as (
    select
        a.stop as tail, b.stop as head, is_bidirectional,
        coalesce(traversal_s, greatest(coalesce(length_m, distance_m(a.lat, a.lon, b.lat, b.lon)) / $speed,
            0.6 * stairs), 10) as seconds
    from ingested.pathways
    join ingested.stops as a on a.stop_id = from_stop_id
    join ingested.stops as b on b.stop_id = to_stop_id
),
areas as (
    select area.stop as area, platform.stop as platform
    from ingested.stops as area join ingested.stops as platform on platform.stop_id = area.parent_id
    where area.location_type = 4 and exists (from timed)
),
ways as (
    select tail, head, seconds from timed
    union all select head, tail, seconds from timed where is_bidirectional
),
steps as (
    from ways
    union all select tail + $stops, head, seconds from ways
    union all select platform + $stops, area, 0 from areas
    union all select area, platform, 0 from areas
)
select tail, head, min(seconds) as seconds from steps group by all;
