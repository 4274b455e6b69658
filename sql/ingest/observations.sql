-- One row is a given call: how late it was, or why it is left out. The braces are filled with the files' queries.
create temp table observations as
with performed as (
    select date, trip, any_value(scheduled_trip) as scheduled_trip, any_value(status) as trip_status from ({trips})
    group by all
),
given as (
    select
        visits.date, coalesce(nullif(performed.scheduled_trip, ''), nullif(visits.scheduled_trip, ''),
            visits.trip) as trip_id,
        stop, try_cast(sequence as integer) as sequence, arrival, departure, visits.lag_s,
        coalesce(decimal_number(delay), 60 * decimal_number(delay_minutes)) as delay_s,
        decimal_number(visits.departure_delay) as departure_delay_s,
        lower(case when lower(trip_status) <> 'scheduled' then trip_status when performed.scheduled_trip = ''
            then 'added' else status end) as status
    from ({visits}) as visits left join performed on performed.date = visits.date and performed.trip = visits.trip
),
calls as (
    select *, {{'position': position, 'place': place, 'arrival_s': arrival_s, 'departure_s': departure_s}} as call
    from scheduled_calls
),
-- A vehicle may be sent to another platform of its station. A trip may call there twice: then the sequence decides, or
-- else the nearer time.
stations as (
    select stop_id as stop, coalesce(parent_id, stop_id) as station_id from ingested.stops
),
by_station as (
    select trip, station_id, arg_min(call, position) as first, arg_max(call, position) as last from calls group by all
),
trips as (
    select distinct trip_id, trip, is_frequency, zone from scheduled_calls
),
matched as (
    select
        given.*, trips.trip, is_frequency, zone,
        if(given.stop is null or numbered.station_id = stations.station_id, numbered.call, null) as own,
        coalesce(own, by_station.first) as first, coalesce(own, by_station.last) as last,
        on_the_wall(arrival) as came_on_wall_s, on_the_wall(departure) as left_on_wall_s,
        coalesce(came_on_wall_s, instant(arrival)) as came_s, coalesce(left_on_wall_s, instant(departure)) as left_s,
        coalesce(came_on_wall_s, left_on_wall_s) is not null as is_on_wall, coalesce(came_s, left_s) as seen_s
    from given
    left join trips using (trip_id)
    left join stations using (stop)
    left join by_station using (trip, station_id)
    left join (select trip, stop_sequence as sequence, station_id, call from calls) as numbered using (trip, sequence)
),
dated as (
    select
        matched.* exclude (date), day_starts.date, morning_change_s, night_change_s, if(is_on_wall, 0, zero_s) as zero_s
    from matched
    left join day_starts on day_starts.zone = matched.zone and day_starts.date = coalesce(
        matched.date,
        date '1970-01-01' + try_cast(round((seen_s - first.arrival_s + if(is_on_wall, 0, getvariable('ahead_s')))
            / 86400) as integer)
    )
),
called as (
    select *,
        if(abs(around_the_clock(seen_s - zero_s - last.arrival_s))
            < abs(around_the_clock(seen_s - zero_s - first.arrival_s)), last, first) as call,
        case when not is_on_wall then 0 when call['arrival_s'] < 14400 then -morning_change_s
            when call['arrival_s'] > 86400 then night_change_s end as change_s
    from dated
),
apart as (
    select *,
        if(is_on_wall, around_the_clock(came_s - call.arrival_s),
            on_its_day(came_s - zero_s - call.arrival_s)) as came_apart_s,
        if(is_on_wall, around_the_clock(left_s - call.departure_s),
            on_its_day(left_s - zero_s - call.departure_s)) as left_apart_s,
        coalesce(if(is_frequency, null,
            came_apart_s - if(abs(came_apart_s - change_s) < abs(came_apart_s), change_s, 0)), delay_s) as came_late_s,
        coalesce(if(is_frequency, null, left_apart_s
            - if(abs(left_apart_s - change_s) < abs(left_apart_s), change_s, 0)), departure_delay_s) as left_late_s,
        -- A vehicle that lays over at its first stop is not early. Without more, it leaves on time or as it comes.
        call.position = 0 as is_start,
        round(if(is_start, null, came_late_s)) as arrival_late_s,
        round(coalesce(left_late_s, case when not is_start or came_late_s is null then null when came_s is null
            and came_late_s > -300 then came_late_s else greatest(came_late_s, 0) end)) as departure_late_s,
        coalesce(arrival_late_s, departure_late_s) as late_s,
        -- The times of a trip that runs by frequency are only a template. Its start or actual time gives the hour.
        if(
            is_frequency and lag_s is null,
            try_cast(seen_s - zero_s - late_s as bigint) % 86400 + 86400,
            if(arrival_late_s is null, call.departure_s, call.arrival_s) + coalesce(lag_s, 0)
        ) as due_s
    from called
)
select
    if(is_frequency, null, coalesce(date, date '0001-01-01')) as service_date, trip,
    call.position::smallint as position, call.place,
    (due_s // 10800 % 8)::tinyint as band,
    try_cast(arrival_late_s as smallint) as arrival_late_s,
    try_cast(if(abs(departure_late_s) < getvariable('wild_s'), departure_late_s, null) as smallint) as departure_late_s,
    case
        when status in ('canceled', 'cancelled', 'deleted') then 1
        when status in ('added', 'duplicated', 'new', 'replacement')
            or (status = 'unscheduled' and is_frequency is not true) then 2
        when status = 'skipped' then 3
        when trip is null then 4
        when call.place is null then 5
        when (late_s is null or due_s is null) and is_frequency then 6
        when late_s is null then 7
        when not abs(late_s) < getvariable('wild_s') then 8
        else 0
    end::tinyint as cause
from apart
where trip_id is not null or coalesce(stop, sequence::varchar) is not null;
