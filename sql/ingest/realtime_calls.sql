-- One row is a call with the last word on it before the vehicle left. A word is one message's update of one trip.
create temp table realtime_calls as
with updates as (
    select *, row_number() over () as nth from read_csv(
        getvariable('updates'), auto_detect = false, header = true, delim = ',', quote = '"', escape = '"',
        comment = '',
        columns = {
            word: 'bigint', said_s: 'bigint', trip_id: 'varchar', route_id: 'varchar', direction_id: 'varchar',
            start_date: 'varchar', start_time: 'varchar', trip_status: 'varchar', status: 'varchar',
            stop_sequence: 'bigint', stop_id: 'varchar', arrival_delay: 'bigint', arrival_at: 'bigint',
            departure_delay: 'bigint', departure_at: 'bigint', is_sure: 'boolean'
        }
    )
),
trips as (
    select trip_id, trip, route_id, direction_id, is_frequency, start_s - lag_s as start_s, end_s - lag_s as end_s, zone
    from derived.runs join (select distinct trip, zone from scheduled_calls) using (trip) where nth = 0
),
named as (
    select word, said_s, start_date, start_time, trip_status,
        coalesce(own.trip_id, min(alike.trip_id), concat_ws(' ', own.route_id, start_time)) as trip_id
    from (select distinct word, said_s, trip_id, route_id, direction_id, start_date, start_time, trip_status
        from updates) as own
    left join trips as alike
        on own.trip_id is null and (alike.route_id, alike.start_s) = (own.route_id, clock_seconds(start_time))
        and coalesce(alike.direction_id in (own.direction_id, ''), true)
    group by word, said_s, start_date, start_time, trip_status, own.trip_id, own.route_id
),
-- A missing date is the one on which the trip runs nearest to the message. A copy or an extra says nothing of a trip.
words as (
    select
        word, said_s, trip_id, trip_status, zone,
        if(trip_status in ('SCHEDULED', 'CANCELED', 'DELETED') or (trip_status = 'UNSCHEDULED' and is_frequency), trip,
            null) as trip,
        if(is_frequency, coalesce(clock_seconds(start_time) - start_s, 0), 0) as lag_s,
        coalesce(feed_date(start_date), date '1970-01-01'
            + round((said_s - lag_s - (start_s + end_s) / 2 + getvariable('ahead_s')) / 86400)::integer) as date
    from named left join trips using (trip_id)
),
-- An update for a whole trip holds from its first stop on.
placed as (
    select
        word, nth, calls.position, status, is_sure,
        coalesce(updates.stop_id, updates.stop_sequence::varchar) is null as is_whole,
        coalesce(on_its_day(arrival_at - zero_s - lag_s - arrival_s), arrival_delay) as arrives_late_s,
        coalesce(on_its_day(departure_at - zero_s - lag_s - departure_s), departure_delay) as leaves_late_s
    from updates
    join words using (word)
    left join day_starts using (zone, date)
    left join ingested.stops using (stop_id)
    join scheduled_calls as calls on calls.trip = words.trip
    where coalesce(coalesce(parent_id, updates.stop_id) = calls.station_id, updates.stop_sequence = calls.stop_sequence,
        position = 0)
    qualify row_number() over (
        partition by nth
        order by updates.stop_sequence is distinct from calls.stop_sequence,
            abs(coalesce(arrives_late_s, leaves_late_s)), position
    ) = 1
),
spoken as (
    from placed qualify row_number() over (partition by word, position order by is_whole, nth desc) = 1
),
-- A delay carries down the trip, past skipped stops, until another is given or there is no data.
carried as (
    select
        date, words.trip_id, lag_s, calls.stop_sequence, said_s, words.word,
        case when trip_status in ('CANCELED', 'DELETED') then trip_status when skipped.word is not null
            then 'SKIPPED' end as status,
        last.position = calls.position as is_own, coalesce(leaves_late_s, arrives_late_s) as onward_s,
        if(is_own and not is_whole, arrives_late_s, onward_s) as late_s,
        if(is_own, leaves_late_s, onward_s) as departure_late_s,
        zero_s + lag_s + departure_s + coalesce(onward_s, 0) as due_out_s,
        said_s - on_its_day(said_s - due_out_s) as leaves_s,
        coalesce(is_own and is_sure and leaves_s <= said_s + departure_s - arrival_s, false) as is_measured
    from words
    left join day_starts using (zone, date)
    join scheduled_calls as calls using (trip)
    asof left join (from spoken where status <> 'SKIPPED') as last
        on last.word = words.word and last.position <= calls.position
    left join (select word, position from spoken where status = 'SKIPPED') as skipped
        on skipped.word = words.word and skipped.position = calls.position
    where skipped.word is not null or last.status <> 'NO_DATA'
),
-- A call that is cancelled or skipped while it is still expected never took place.
judged as (
    select *, said_s > if(status is not null, max(leaves_s) over same_call, leaves_s) as is_too_late
    from carried
    window same_call as (partition by date, trip_id, lag_s, stop_sequence)
)
select
    date, trip_id as trip, stop_sequence::varchar as sequence, late_s::varchar as delay,
    departure_late_s::varchar as departure_delay,
    status, lag_s::integer as lag_s
from judged
qualify row_number() over (
    partition by date, trip_id, lag_s, stop_sequence
    order by is_measured desc, is_too_late, if(is_too_late, said_s, -said_s), word desc
) = 1
union all by name
select distinct
    date, words.trip_id as trip, coalesce(stop_id, '#' || stop_sequence) as stop,
    if(words.trip is null, words.trip_status, null) as status
from updates join words using (word) anti join placed using (nth);
