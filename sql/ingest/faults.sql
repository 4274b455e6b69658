-- One row is a fault in the feed. A trip that it names is held fixed.
create table ingested.faults as
with in_stop_times as (
    select file_line, trip, fault as cause from typed_stop_times where fault is not null
    union all
    select file_line, trip, concat('stop_sequence ', stop_sequence, ' is repeated')
    from ingested.stop_times where repeats
    union all
    select file_line, trip, concat('time runs backwards, to ', clock_text(least(arrival_s, departure_s)))
    from ingested.stop_times where runs_backwards
    union all
    select file_line, trip, 'the first or last stop has no time'
    from (from typed_stop_times where arrival_s is null and fault is null and trip is not null)
    anti join (select file_line from ingested.stop_times where not is_published) using (file_line)
    anti join flex_trips using (trip)
),
ragged as (
    select 'stops.txt' as file, file_line, null as trip_id, ragged as cause from raw_stops
    union all select 'routes.txt', file_line, null, ragged from raw_routes
    union all select 'trips.txt', file_line, trip_id, ragged from raw_trips
    union all select 'calendar.txt', file_line, null, ragged from raw_calendar
    union all select 'calendar_dates.txt', file_line, null, ragged from raw_calendar_dates
    union all select 'frequencies.txt', file_line, trip_id, ragged from raw_frequencies
    union all select 'transfers.txt', file_line, null, ragged from raw_transfers
    union all select 'pathways.txt', file_line, null, ragged from raw_pathways
),
repeated as (
    select 'trips.txt', file_line, trip_id, concat('trip_id ''', trip_id, ''' is repeated')
    from raw_trips anti join ingested.trips using (file_line) where trip_id is not null
    union all
    select 'stops.txt', file_line, null, concat('stop_id ''', stop_id, ''' is repeated')
    from raw_stops anti join ingested.stops using (file_line) where stop_id is not null
    union all
    select 'routes.txt', file_line, null, concat('route_id ''', route_id, ''' is repeated')
    from raw_routes anti join ingested.routes using (file_line) where route_id is not null
),
dangling as (
    select 'trips.txt', file_line, trip_id, concat('route_id ''', route_id, ''' is not in routes.txt')
    from ingested.trips anti join raw_routes using (route_id)
    union all
    select 'trips.txt', min(file_line), null, concat('service_id ''', service_id, ''' is in no calendar, so never runs')
    from ingested.trips anti join raw_calendar using (service_id) anti join raw_calendar_dates using (service_id)
    group by service_id
    union all
    select 'stops.txt', file_line, null, concat('parent_station ''', parent_id, ''' is not in stops.txt')
    from ingested.stops where parent_id not in (select stop_id from ingested.stops)
    union all
    select 'transfers.txt', file_line, null, concat('stop ''', stop_id, ''' is not in stops.txt')
    from (select distinct file_line, unnest([from_stop_id, to_stop_id]) as stop_id from raw_transfers)
    where stop_id not in (select stop_id from ingested.stops)
    union all
    select 'pathways.txt', file_line, null, concat('stop ''', stop_id, ''' is not in stops.txt')
    from (select distinct file_line, unnest([from_stop_id, to_stop_id]) as stop_id from raw_pathways)
    where stop_id not in (select stop_id from ingested.stops)
    union all
    select 'frequencies.txt', file_line, trip_id, concat('trip_id ''', trip_id, ''' is not in trips.txt')
    from raw_frequencies where trip_id not in (select trip_id from ingested.trips)
),
unreadable as (
    select 'frequencies.txt', raw.file_line, trip_id,
        concat('''', start_time, ''' to ''', end_time, ''' every ''', headway_secs, ''' s describes no trips')
    from raw_frequencies as raw anti join ingested.frequencies using (file_line)
    semi join ingested.trips using (trip_id)
    union all
    select 'transfers.txt', file_line, null, concat('min_transfer_time ''', min_transfer_time, ''' is not seconds')
    from raw_transfers where min_transfer_time is not null and whole_number(min_transfer_time) is null
),
overlapping as (
    select 'frequencies.txt', file_line, null, 'overlaps another row of its trip; a start that both give is one trip'
    from ingested.frequencies
    qualify start_s < max(end_s)
        over (partition by trip order by start_s, file_line rows between unbounded preceding and 1 preceding)
),
tolerable as (
    select 'stop_times.txt' as file, faults.file_line, raw.trip_id, cause
    from in_stop_times as faults join ingested.stop_time_text as raw using (file_line)
    union all from ragged where cause is not null
    union all from repeated
    union all from dangling
    union all from unreadable
    union all from overlapping
),
fatal as (
    select 'calendar.txt', file_line, null, concat('''', date, ''' is not a date like 20270131')
    from (select file_line, unnest([start_date, end_date]) as date from raw_calendar where service_id is not null)
    where feed_date(date) is null
    union all
    select 'calendar_dates.txt', file_line, null, concat('''', date, ''' is not a date like 20270131')
    from raw_calendar_dates where service_id is not null and feed_date(date) is null
    union all
    select 'calendar_dates.txt', file_line, null, concat('exception_type ''', exception_type, ''' is not 1 or 2')
    from raw_calendar_dates where service_id is not null and coalesce(whole_number(exception_type), 0) not in (1, 2)
)
select *, false as is_fatal from tolerable
union all
select *, true from fatal;

-- A single call is no trip.
delete from ingested.stop_times where position = 0 and next_stop is null;
alter table ingested.stop_times drop file_line;
alter table ingested.stop_times drop repeats;
alter table ingested.stop_times drop runs_backwards;
