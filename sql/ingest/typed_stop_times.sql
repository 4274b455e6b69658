-- One row is a row of stop_times.txt with numbers for its ids and times, and null for what cannot be read.
create or replace temp table clocks as
select clock, clock_seconds(clock) as seconds
from (select arrival_time as clock from ingested.stop_time_text union select departure_time
    from ingested.stop_time_text);

create or replace temp table typed_stop_times as
select
    raw.file_line,
    trips.trip,
    stops.stop,
    try_cast(raw.stop_sequence as bigint) as stop_sequence,
    coalesce(arrival.seconds, departure.seconds) as arrival_s,
    coalesce(departure.seconds, arrival.seconds) as departure_s,
    raw.pickup_type is distinct from '1' as picks_up,
    raw.drop_off_type is distinct from '1' as drops_off,
    if(raw.shape_dist_traveled is null, null, finite_number(raw.shape_dist_traveled)) as distance,
    raw.timepoint is distinct from '0' as is_exact,
    raw.start_pickup_drop_off_window is not null as is_flex,
    case
        when raw.ragged is not null then raw.ragged
        when coalesce(raw.trip_id, raw.stop_id, raw.stop_sequence) is null then null
        when trips.trip is null then concat('trip_id ''', raw.trip_id, ''' is not in trips.txt')
        when is_flex then null
        when stops.stop is null then concat('stop_id ''', raw.stop_id, ''' is not in stops.txt')
        when try_cast(raw.stop_sequence as bigint) is null
            then concat('stop_sequence ''', raw.stop_sequence, ''' is not a whole number')
        when raw.arrival_time is not null and arrival.seconds is null
            then concat('arrival_time ''', raw.arrival_time, ''' is not a time like 07:30:00')
        when raw.departure_time is not null and departure.seconds is null
            then concat('departure_time ''', raw.departure_time, ''' is not a time like 07:30:00')
    end as fault
from ingested.stop_time_text as raw
left join ingested.trips using (trip_id)
left join ingested.stops using (stop_id)
left join clocks as arrival on arrival.clock = raw.arrival_time
left join clocks as departure on departure.clock = raw.departure_time;
