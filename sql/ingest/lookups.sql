-- Short statements of the ingest stage.

-- name: start
drop schema if exists memory.ingested cascade;
create schema ingested;

-- name: frequency_runs
select coalesce(sum(ceil((end_s - start_s) / headway_s)), 0) from ingested.frequencies;

-- name: drop_blank_counts
delete from ingested.count_rows where passengers is null and problem is null;

-- name: bad_counts
select file, file_row, problem from ingested.count_rows where problem is not null;

-- name: validity
from ingested.feed_info;

-- name: arrival_causes
with causes as (
    select cause, count(*) as rows, bitstring_agg(coalesce(trip, 0), 0, $trips) as seen from observations group by cause
)
select cause, rows, bit_count(bit_or(seen) filter (cause in (0, 7, 8)) over ()) as trips from causes;

-- name: no_arrivals
select
    null::date as date, null::varchar as trip, null::varchar as scheduled_trip, null::varchar as stop,
    null::varchar as sequence,
    null::varchar as arrival, null::varchar as departure, null::varchar as delay, null::varchar as delay_minutes,
    null::varchar as status,
    null::varchar as departure_delay, null::integer as lag_s
limit 0

-- name: forget_lateness
delete from ingested.lateness_rows;
delete from ingested.measured_calls;

-- name: kept_lateness
insert into ingested.lateness_rows select * exclude (input_id) from syncline.kept.lateness_rows
where input_id = $input_id;

-- name: kept_days
insert into ingested.measured_calls select * exclude (input_id) from syncline.kept.measured_calls
where input_id = $input_id;

-- name: zone_ahead
select any_value(name), coalesce(any_value(epoch(utc_offset)), 0) from pg_timezone_names(), ingested.feed_info
where name = time_zone;

-- name: trip_ids
select trip_id from ingested.trips;

-- name: stop_ids
select stop_id from ingested.stops;

-- name: given_walk
delete from ingested.transfers
where [from_stop_id, to_stop_id] = getvariable('walk')[:2]
    and coalesce(from_trip_id, to_trip_id, from_route_id, to_route_id) is null;
insert into ingested.transfers by name
select walk[1] as from_stop_id, walk[2] as to_stop_id, 2 as transfer_type, walk[3]::integer as min_transfer_s
from (select getvariable('walk') as walk);

-- name: joins_as_written
-- DuckDB takes a file of any size for small, and would hold all of its rows to join them.
set disabled_optimizers = 'join_order,build_side_probe_side';
set preserve_insertion_order = false;

-- name: joins_as_usual
reset disabled_optimizers;
reset preserve_insertion_order;

-- name: copied_route_names
select distinct plain_name from copied_trips order by 1;

-- name: keep_duty_file
insert into ingested.duty_files values ($file, $is_in_feed, $bytes, $sheet, $delimiter, $start_column, $end_column);

-- name: stop_codes
select stop, stop_id, stop_code from ingested.stops where location_type in (0, 1) order by stop;

-- name: own_code
select stop from ingested.station_codes where code = $code and stop is not null order by stop;

-- name: route_names
select route_id, short_name, long_name from ingested.routes;
