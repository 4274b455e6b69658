-- One row is a call with the last word on it before the vehicle left. A word is one message's update of one trip.
create temp table realtime_calls as
with updates as (
    from read_csv(
        getvariable('updates'), auto_detect = false, header = true, delim = ',', quote = '"', escape = '"', comment = '',
        columns = {
            word: 'bigint', said_s: 'bigint', trip_id: 'varchar', start_date: 'varchar', start_time: 'varchar', status: 'varchar',
            stop_sequence: 'bigint', stop_id: 'varchar', arrival_delay: 'bigint', arrival_at: 'bigint',
            departure_delay: 'bigint', departure_at: 'bigint'
        }
    )
),
-- Without a date, it is the one on which the trip runs nearest to the message.
words as (
    select
        word, said_s, trip_id, start_time, trip,
        if(is_frequency, clock_seconds(start_time) - start_s, 0) as lag_s,
        coalesce(feed_date(start_date), date '1970-01-01' + round((said_s - start_s + getvariable('ahead_s')) / 86400)::integer) as date
    from (select distinct word, said_s, trip_id, start_date, start_time from updates)
    left join (select trip_id, trip, is_frequency, start_s - lag_s as start_s from derived.runs where nth = 0) using (trip_id)
),
-- An update for a whole trip holds from its first stop on.
placed as (
    select
        word, calls.position, status,
        coalesce(arrival_at - zero_s - lag_s - arrival_s, arrival_delay) as arrives_late_s,
        coalesce(departure_at - zero_s - lag_s - departure_s, departure_delay) as leaves_late_s
    from updates
    join words using (word)
    left join day_starts using (date)
    join scheduled_calls as calls on calls.trip = words.trip
    where coalesce(updates.stop_id = calls.stop_id, updates.stop_sequence = calls.stop_sequence, position = 0)
    qualify row_number() over (
        partition by word, updates.stop_sequence, updates.stop_id
        order by updates.stop_sequence is distinct from calls.stop_sequence, position
    ) = 1
),
-- A delay carries down the trip, past skipped stops, until another is given or there is no data.
carried as (
    select
        date, words.trip_id, start_time, calls.stop_sequence, said_s, words.word,
        if(skipped.word is null, last.status, 'SKIPPED') as status,
        if(last.position = calls.position and calls.position > 0, coalesce(arrives_late_s, leaves_late_s), coalesce(leaves_late_s, arrives_late_s)) as late_s,
        zero_s + lag_s + departure_s + coalesce(leaves_late_s, arrives_late_s, 0) as leaves_s
    from words
    left join day_starts using (date)
    join scheduled_calls as calls using (trip)
    asof left join (from placed where status <> 'SKIPPED') as last on last.word = words.word and last.position <= calls.position
    left join (select word, position from placed where status = 'SKIPPED') as skipped on skipped.word = words.word and skipped.position = calls.position
    where coalesce(skipped.word, last.word) is not null and (skipped.word is not null or last.status <> 'NO_DATA')
),
last_words as (
    select date, trip_id as trip, stop_sequence::varchar as sequence, late_s::varchar as delay, status
    from carried
    qualify row_number() over (
        partition by date, trip_id, start_time, stop_sequence
        order by said_s > leaves_s, if(said_s > leaves_s, said_s, -said_s), word desc
    ) = 1
)
from last_words
union all by name
select distinct date, words.trip_id as trip, stop_sequence::varchar as sequence, stop_id as stop, status
from updates join words using (word)
where words.trip is null;
