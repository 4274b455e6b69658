-- One row is a trip's call at a stop, with blank times spread evenly between the published ones.
create or replace temp table ordered_stop_times as
with usable as (
    from typed_stop_times
    where trip is not null and stop is not null and stop_sequence is not null
        and trip not in (select trip from typed_stop_times where is_flex and trip is not null)
),
with_blanks as (
    select *, row_number() over (partition by trip order by stop_sequence, file_line) as place
    from usable
    where trip in (select trip from usable where arrival_s is null)
),
bracketed as (
    select *,
        last_value(if(arrival_s is null, null, [place, arrival_s, departure_s]) ignore nulls) over so_far as earlier,
        first_value(if(arrival_s is null, null, [place, arrival_s, departure_s]) ignore nulls) over to_come as later,
        (place - earlier[1]) as gone,
        (later[1] - earlier[1]) as span
    from with_blanks
    window
        so_far as (partition by trip order by place),
        to_come as (partition by trip order by place rows between current row and unbounded following)
),
filled as (
    select *, true as is_published from usable where arrival_s is not null
    union all by name
    select
        * exclude (place, earlier, later, gone, span) replace (
            (earlier[2] + floor((later[2] - earlier[2]) * gone / span))::integer as arrival_s,
            (earlier[3] + floor((later[3] - earlier[3]) * gone / span))::integer as departure_s
        ),
        false as is_published
    from bracketed
    where arrival_s is null and span is not null
)
select
    trip, stop, arrival_s, departure_s, picks_up, drops_off, is_published, file_line, stop_sequence,
    (row_number() over along - 1)::integer as position,
    lead(stop) over along as next_stop,
    lead(arrival_s) over along as next_arrival_s,
    lag(stop_sequence) over along = stop_sequence as repeats,
    lag(if(is_published, departure_s, arrival_s)) over along as previous_s
from filled
window along as (partition by trip order by stop_sequence, file_line);

create table ingested.stop_times as
select
    trip, position, stop, arrival_s, departure_s, next_stop, next_arrival_s,
    picks_up and next_stop is not null as boards,
    drops_off and position > 0 as alights
from ordered_stop_times
where position > 0 or next_stop is not null;
