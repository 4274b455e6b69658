-- One row is a stop, station or other place. Where an id is repeated, its first row counts.
create table ingested.stops as
with firsts as (
    from raw_stops where stop_id is not null qualify row_number() over (partition by stop_id order by file_line) = 1
)
select
    (row_number() over (order by stop_id) - 1)::integer as stop,
    stop_id,
    coalesce(stop_name, '') as stop_name,
    finite_number(stop_lat) as lat,
    finite_number(stop_lon) as lon,
    coalesce(whole_number(location_type), 0) as location_type,
    parent_station as parent_id,
    file_line
from firsts
order by stop;
