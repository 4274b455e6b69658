-- reads: derived.patterns, derived.runs, derived.stations, placed_runs, timelines
-- One row is a pattern's call on a railway, or on any rails if stretches are named. Another operator's station counts
-- as one of the agency's own within 250 m.
create temp table track_calls as
with calls as (
    select pattern, position, stop, station, mode = 'rail' as is_railway, operator
    from derived.patterns
    join ingested.trips on trip = pattern
    join ingested.routes using (route_id)
    join ingested.stop_times using (trip)
    join derived.stations using (stop)
    where (mode = 'rail' and getvariable('keep_track')) or (on_track and exists (from named_track))
),
places as (
    select distinct station, operator is null as is_own, lat, lon from calls join ingested.stops using (stop)
),
same as (
    select other.station, arg_min(own.station,
        (distance_m(own.lat, own.lon, other.lat, other.lon), own.station)) as place
    from (from places where not is_own) as other
    join (from places where is_own) as own on distance_m(own.lat, own.lon, other.lat, other.lon) <= 250
    group by all
)
select pattern, position, stop, coalesce(place, station) as place,
    is_railway and getvariable('keep_track') as is_inferred
from calls left join same using (station);

-- One row is a stretch: two stations that some train serves in a row. It may lie within one that the settings name.
create temp table stretches as
with in_a_row as (
    select pattern, position, is_inferred,
        list_sort([place, lead(place) over (partition by pattern order by position)]) as ends
    from track_calls
),
named as (
    select a.pattern, least(a.position, b.position) as first, greatest(a.position, b.position) as last, is_single
    from named_track join track_calls as a on a.place = one_end
    join track_calls as b on (b.pattern, b.place) = (a.pattern, other_end)
)
select
    (row_number() over (order by ends))::integer as part, ends[1] as low, ends[2] as high,
    bool_or(is_single) as is_named_single
from in_a_row left join named on named.pattern = in_a_row.pattern and position >= first and position < last
where ends[1] < ends[2] and (is_inferred or is_single is not null)
group by ends;

-- One row is a train on a stretch in a timeline, whatever it serves in between.
create temp table track_passes as
with ways as (
    select part, is_named_single, a.place = low as is_up, a.pattern, a.position as first, b.position as last,
        a.stop as from_stop, b.stop as to_stop
    from (select *, unnest([low, high]) as here, unnest([high, low]) as there from stretches)
    join track_calls as a on a.place = here
    join track_calls as b on (b.pattern, b.place) = (a.pattern, there) and b.position > a.position
    where a.is_inferred or is_named_single is not null
    qualify b.position = min(b.position) over (partition by part, a.pattern, a.position)
        and a.position = max(a.position) over (partition by part, a.pattern, b.position)
),
track_uses as (
    select
        ways.*, placement, run, a.even_departure_s + placed_runs.lag_s as left_s,
        b.even_next_arrival_s + placed_runs.lag_s as came_s
    from ways
    join (select run, pattern from derived.runs) using (pattern)
    join placed_runs using (run)
    join ingested.stop_times as a on (a.trip, a.position) = (placed_runs.trip, first)
    join ingested.stop_times as b on (b.trip, b.position) = (placed_runs.trip, last - 1)
),
uses as (
    select distinct part, service_id from ways join derived.runs using (pattern)
)
select part, timeline, is_night, offset_s, is_named_single, is_up, run, from_stop, to_stop, left_s, came_s
from track_uses join own_timelines('uses') using (part, placement);
