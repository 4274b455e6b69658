-- One row is a trip. Trips are numbered in the order of their ids, which settles ties between equal times.
create table ingested.trips as
with firsts as (
    from raw_trips where trip_id is not null qualify row_number() over (partition by trip_id order by file_line) = 1
)
select
    (row_number() over (order by trip_id) - 1)::integer as trip,
    trip_id,
    coalesce(route_id, '') as route_id,
    service_id,
    coalesce(direction_id, '') as direction_id,
    block_id,
    trip_headsign as headsign,
    shape_id,
    file_line
from firsts
order by trip;
