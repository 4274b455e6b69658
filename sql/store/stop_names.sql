-- One row is a text that stands for a stop: an id, a name, or one of the user's own codes.
with platforms as (
    select stop.stop, stop.stop_id, stop.stop_name, parent.stop_id as parent_id, parent.stop_name as parent_name
    from ingested.stops as stop
    left join ingested.stops as parent on parent.stop_id = stop.parent_id
    where stop.location_type in (0, 1)
),
texts as (
    select 'id' as kind, unnest([stop_id, parent_id]) as text, stop from platforms
    union
    select 'name', unnest([stop_name, parent_name]), stop from platforms
    union
    select 'own', code, stop from ingested.station_codes
)
from texts where text <> '' order by all;
