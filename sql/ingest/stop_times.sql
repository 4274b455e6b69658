-- One row is a trip's call at a stop. A blank time lies between the published ones by the distance travelled, where
-- that is known, and else by the count of stops. Of a flex trip, only the calls with times are kept.
create or replace temp table flex_trips as
select trip, min(stop_sequence) as first_zone, max(stop_sequence) as last_zone
from typed_stop_times where is_flex and trip is not null group by trip;

-- Runs are compared with one another by the `even_` times, since distances that only some give would fake overtaking.
-- The last three columns serve to find faults, and go after that.
create table ingested.stop_times as
with usable as (
    from typed_stop_times
    where trip is not null and stop is not null and stop_sequence is not null and not is_flex
        and (arrival_s is not null or trip not in (select trip from flex_trips))
),
with_blanks as (
    select *,
        row_number() over (partition by trip order by stop_sequence, file_line) as place,
        if(arrival_s is null, null,
            {place: place, arrival_s: arrival_s, departure_s: departure_s, distance: distance}) as known
    from usable
    where trip in (select trip from usable where arrival_s is null)
),
bracketed as (
    select *,
        last_value(known ignore nulls) over so_far as earlier,
        first_value(known ignore nulls) over to_come as later
    from with_blanks
    window
        so_far as (partition by trip order by place),
        to_come as (partition by trip order by place rows between current row and unbounded following)
),
estimated as (
    select *,
        (earlier.arrival_s + floor((later.arrival_s - earlier.arrival_s) * (place - earlier.place)
            / (later.place - earlier.place)))::integer as even_arrival_s,
        (earlier.departure_s + floor((later.departure_s - earlier.departure_s) * (place - earlier.place)
            / (later.place - earlier.place)))::integer as even_departure_s,
        later.distance > earlier.distance
            and bool_and(coalesce(distance between earlier.distance and later.distance, false))
                over (partition by trip, earlier.place)
            as is_measured,
        if(is_measured, floor(earlier.departure_s + (later.arrival_s - earlier.departure_s)
            * (distance - earlier.distance) / (later.distance - earlier.distance)), null)::integer
            as measured_s
    from bracketed
    where arrival_s is null and earlier is not null and later is not null
),
filled as (
    select *, true as is_published, arrival_s as even_arrival_s, departure_s as even_departure_s
    from usable where arrival_s is not null
    union all by name
    select
        trip, stop, picks_up, drops_off, file_line, stop_sequence, false as is_published, even_arrival_s,
        even_departure_s,
        coalesce(measured_s, even_arrival_s) as arrival_s, coalesce(measured_s, even_departure_s) as departure_s
    from estimated
)
select
    trip, (row_number() over along - 1)::integer as position, stop_sequence, stop, arrival_s, departure_s, is_published,
    is_published and is_exact as is_timepoint,
    lag(stop) over along as previous_stop,
    lead(stop) over along as next_stop,
    lead(arrival_s) over along as next_arrival_s,
    even_departure_s,
    lead(even_arrival_s) over along as even_next_arrival_s,
    picks_up and (next_stop is not null or coalesce(stop_sequence < last_zone, false)) as boards,
    drops_off and (previous_stop is not null or coalesce(stop_sequence > first_zone, false)) as alights,
    file_line,
    lag(stop_sequence) over along = stop_sequence as repeats,
    is_published and (arrival_s < lag(if(is_published, departure_s, arrival_s)) over along
        or departure_s < arrival_s) as runs_backwards
from filled left join flex_trips using (trip)
window along as (partition by trip order by stop_sequence, file_line);
