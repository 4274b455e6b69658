-- One row is a stop, station or other place. Where an id is repeated, its first row counts. A place at 0, 0
-- is one whose position is not known.
create table ingested.stops as
with firsts as (
    select *, finite_number(stop_lat) <> 0 or finite_number(stop_lon) <> 0 as is_placed
    from raw_stops where stop_id is not null qualify row_number() over (partition by stop_id order by file_line) = 1
)
select
    (row_number() over (order by stop_id) - 1)::integer as stop,
    stop_id,
    stop_code,
    coalesce(stop_name, '') as stop_name,
    if(is_placed, finite_number(stop_lat), null) as lat,
    if(is_placed, finite_number(stop_lon), null) as lon,
    coalesce(whole_number(location_type), 0) as location_type,
    parent_station as parent_id,
    file_line
from firsts
order by stop;
