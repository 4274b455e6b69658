-- One row is a route. One that only trips.txt names is kept too, so that its trips still hold others back.
create table ingested.routes as
with listed as (
    select route_id, agency_id, route_short_name, route_long_name, route_color, route_type, file_line
    from raw_routes
    where route_id is not null
    qualify row_number() over (partition by route_id order by file_line) = 1
),
every_route as (
    from listed
    union all by name
    select distinct coalesce(route_id, '') as route_id from raw_trips anti join listed using (route_id)
),
typed as (
    select *, whole_number(route_type) as code from every_route
),
modes as (
    select *,
        case
            when code in (0, 5, 1701) or code between 900 and 999 then 'tram'
            when code in (1, 12) or code between 400 and 499 then 'metro'
            when code = 2 or code between 100 and 199 or code between 300 and 399 then 'rail'
            when code between 500 and 699 then 'metro'
            when code in (3, 11) or code between 200 and 299 or code between 700 and 899 then 'bus'
            when code = 4 or code between 1000 and 1099 or code between 1200 and 1299 then 'ferry'
            when code = 6 or code between 1300 and 1399 then 'lift'
            when code = 7 or code between 1400 and 1499 then 'funicular'
            else 'other'
        end as mode
    from typed
)
select
    route_id,
    coalesce(agency_id, '') as agency_id,
    coalesce(route_short_name, '') as short_name,
    coalesce(route_long_name, '') as long_name,
    upper(coalesce(route_color, '')) as colour,
    mode,
    mode in ('tram', 'metro', 'rail', 'funicular') as on_track,
    (select arg_min(agency_timezone, own.file_line) from raw_agency as own
        where own.agency_id = modes.agency_id) as time_zone,
    if(file_line > 100000000, regexp_replace(agency_id, ':[^:]*$', ''), null) as operator,  -- The name of the other feed that it comes from.
    file_line
from modes
order by route_id;
