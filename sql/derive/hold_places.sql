-- reads: derived.patterns, derived.stations
-- One row is a pattern's call between its ends, with whether the settings allow a hold there.
create temp table hold_places as
with calls as (
    select
        pattern, position, stop, stop_id, route_id, line, station,
        [lower(line), lower(route_id)] as line_names,
        [lower(stop_id), lower(station_id), lower(station_name)] as stop_names
    from derived.patterns
    join ingested.trips on trip = pattern
    join ingested.stop_times using (trip)
    join ingested.stops using (stop)
    join derived.stations using (stop)
    where position > 0 and next_stop is not null
),
wanted as (
    select list_transform(getvariable('may_hold')::varchar[], lambda x: lower(x)) as allowed,
        list_transform(getvariable('may_not_hold')::varchar[], lambda x: lower(x)) as barred
)
select *,
    not list_has_any(barred, line_names || stop_names)
        and list_has_any(allowed, line_names) = bool_or(list_has_any(allowed, line_names)) over ()
        and list_has_any(allowed, stop_names) = bool_or(list_has_any(allowed, stop_names)) over () as is_allowed
from calls, wanted;

-- One row is such a call at which they allow none.
create table derived.barred_holds as select pattern, position from hold_places where not is_allowed;
