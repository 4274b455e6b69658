-- How the times of the rows in `paired_rows` differ, and of the other rows of their trips.
create or replace temp table differences as
with seconds as (
    select clock, clock_seconds(clock) as seconds
    from (select distinct unnest([old_arrival, old_departure, new_arrival, new_departure]) as clock from paired_rows)
),
compared as (
    select
        trip_id, file_line, stop_sequence, is_damaged,
        if(old_arrival = new_arrival, 0, c.seconds - a.seconds) as arrival_s,
        if(old_departure = new_departure, 0, d.seconds - b.seconds) as departure_s,
        (old_arrival is not null and arrival_s is null) or (old_departure is not null and departure_s is null)
            as is_unreadable
    from paired_rows
    left join seconds as a on a.clock = old_arrival
    left join seconds as b on b.clock = old_departure
    left join seconds as c on c.clock = new_arrival
    left join seconds as d on d.clock = new_departure
    union all
    select trip_id, null, stop_sequence, false, 0, 0, false
    from ingested.stop_time_text semi join paired_rows using (trip_id) anti join paired_rows as paired using (file_line)
    where coalesce(arrival_time, departure_time) is not null
)
from compared;

-- One row is a trip with the least and the most by which its times differ.
create or replace temp table trip_changes as
select
    trip_id,
    min(least(arrival_s, departure_s)) as least_s,
    max(greatest(arrival_s, departure_s)) as most_s,
    bool_or(is_unreadable) as is_unreadable,
    bool_or(is_damaged) as is_damaged
from differences
group by trip_id;

-- One row is a longer stand between a trip's ends, where holds are allowed and nothing else about the trip has changed.
create or replace temp table found_holds as
with calls as (
    select
        trip_id, whole_number(stop_sequence) as sequence, departure_s - arrival_s as hold_s,
        coalesce(arrival_s, departure_s) <> lag(coalesce(departure_s, arrival_s)) over along as runs_otherwise,
        lag(trip_id) over along is null or lead(trip_id) over along is null as is_end
    from differences
    semi join (from trip_changes where least_s <> most_s and getvariable('holds')) using (trip_id)
    semi join (from derived.runs where not is_frequency) using (trip_id)
    where coalesce(arrival_s, departure_s) is not null
    window along as (partition by trip_id order by whole_number(stop_sequence))
)
select trip_id, sequence as stop_sequence, hold_s
from calls
qualify hold_s > 0 and bool_or(runs_otherwise or hold_s < 0 or (is_end and hold_s > 0))
    over (partition by trip_id) is not true;
