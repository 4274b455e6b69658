-- One row is a given arrival: how late it was, or why it is left out. The braces are filled with the files' queries.
create temp table observations as
with performed as (
    select date, trip, any_value(scheduled_trip) as scheduled_trip, any_value(status) as trip_status from ({trips}) group by all
),
given as (
    select
        visits.date, coalesce(performed.scheduled_trip, visits.scheduled_trip, visits.trip) as trip_id, stop, try_cast(sequence as integer) as sequence, arrival, departure,
        coalesce(try_cast(replace(delay, ',', '.') as double), 60 * try_cast(replace(delay_minutes, ',', '.') as double)) as delay_s,
        lower(if(lower(trip_status) <> 'scheduled', trip_status, status)) as status
    from ({visits}) as visits left join performed on performed.date = visits.date and performed.trip = visits.trip
),
-- A trip may call at a stop twice. Then its sequence decides, or else the nearer time.
by_stop as (
    select trip_id, stop, arg_min(calls, position) as first, arg_max(calls, position) as last
    from (select trip_id, position, unnest([stop_id, parent_id]) as stop, {{'sequence': stop_sequence, 'place': place, 'is_start': position = 0, 'arrival_s': arrival_s, 'departure_s': departure_s}} as calls from scheduled_calls)
    group by all
    union all
    select trip_id, '#' || stop_sequence, calls, calls
    from (select trip_id, stop_sequence, {{'sequence': stop_sequence, 'place': place, 'is_start': position = 0, 'arrival_s': arrival_s, 'departure_s': departure_s}} as calls from scheduled_calls)
),
trips as (
    select distinct trip_id, trip, is_frequency from scheduled_calls
),
matched as (
    select
        given.*, trip, is_frequency, first, last,
        departure is not null and (arrival is null or first.is_start) as is_departure,
        if(is_departure, departure, arrival) as actual
    from given
    left join trips using (trip_id)
    left join by_stop on by_stop.trip_id = given.trip_id and by_stop.stop = coalesce(given.stop, '#' || sequence)
),
-- Clock times are on the wall, and the others are instants.
timed as (
    select *,
        case
            when strlen(actual) < 9 or actual[3] = ':' then coalesce(epoch(try_cast(if(contains(actual, ':'), actual, null) as interval)), try_cast(actual as double))
            when actual[5] = '-' and not regexp_matches(actual[14:], '[Zz+-]|UTC') then epoch(try_cast(actual as timestamp))
        end as wall_s,
        case
            when wall_s is not null then null
            when actual[5] = '-' then epoch(try_cast(actual as timestamptz))
            else try_cast(actual as double) / if(strlen(split_part(actual, '.', 1)) > 11, 1000, 1)
        end as instant_s
    from matched
),
dated as (
    select timed.*, morning_change_s, night_change_s, coalesce(wall_s, instant_s - zero_s) as actual_s
    from timed
    left join day_starts
        on day_starts.date = coalesce(timed.date, date '1970-01-01' + try_cast(round((instant_s - first.arrival_s + getvariable('ahead_s')) / 86400) as integer))
),
called as (
    select *,
        if(first.sequence <> last.sequence and coalesce(sequence = last.sequence, abs(around_the_clock(actual_s - last.arrival_s)) < abs(around_the_clock(actual_s - first.arrival_s))), last, first) as call,
        if(is_departure, call['departure_s'], call['arrival_s']) as due_s,
        if(wall_s is null, actual_s - due_s, around_the_clock(actual_s - due_s)) as apart_s,
        case when wall_s is null then 0 when due_s < 14400 then -morning_change_s when due_s > 86400 then night_change_s else 0 end as change_s,
        round(coalesce(if(is_frequency, null, if(abs(apart_s - change_s) < abs(apart_s), apart_s - change_s, apart_s)), delay_s)) as late_s
    from dated
)
select
    trip, call.place, (due_s // 10800 % 8)::tinyint as band, try_cast(late_s as smallint) as late_s,
    case
        when status in ('canceled', 'cancelled', 'deleted') then 1
        when status in ('added', 'unscheduled', 'duplicated', 'new', 'replacement') then 2
        when status = 'skipped' then 3
        when trip is null then 4
        when call.place is null then 5
        when late_s is null and is_frequency then 6
        when late_s is null then 7
        when not abs(late_s) < getvariable('wild_s') then 8
        else 0
    end::tinyint as cause
from called
where trip_id is not null;
