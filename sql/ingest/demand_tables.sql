-- The demand's files, as Python reads them. The database keeps these tables too, with the number of their reading.

-- One row is a name or code from the stations file with a stop that it stands for, or with none if the feed lacks it.
create table ingested.station_codes (code varchar, stop integer);

-- One row is a row of a counts file. `day` is the kind of day that the file is for, or 'any'.
create table ingested.count_rows (
    day varchar, file varchar, file_row integer,
    from_stop varchar, from_route varchar, from_line varchar, from_direction varchar, from_towards varchar,
    to_stop varchar, to_route varchar, to_line varchar, to_direction varchar, to_towards varchar,
    start_s integer, end_s integer, passengers double, walk_s integer, problem varchar
);

-- One row is the daily trips between two stations, in a window or, where the file gives none, over the whole day.
create table ingested.od_rows (
    day varchar, origin varchar, destination varchar, start_s integer, end_s integer, trips double
);

-- One row is a day's count. It covers the calls that fit all that it names, and what it leaves open is ''.
-- `trip_start_s` tells a trip by when it starts. At gates, people are counted once however often they change.
create table ingested.boarding_counts (
    day varchar, stop varchar, route_id varchar, line varchar, direction varchar, trip_id varchar,
    trip_start_s integer, start_s integer, end_s integer, boardings double, alightings double, is_at_gates boolean
);

-- One row is the daily boardings at a station or stop, as releases 1 to 3 read them. Their plans still rest on these.
create table ingested.boarding_rows (
    day varchar, stop varchar, line varchar, start_s integer, end_s integer, boardings double, alightings double
);

-- One row is the lateness of a line's direction: at a stop or at all, and in a band of three hours or all day.
create table ingested.lateness_rows (
    line varchar, direction integer, stop_id varchar, band integer, observations bigint, p10_s double, p50_s double,
    p90_s double
);

-- One row is a trip's call on a measured day, with the seconds late of its arrival and of its departure.
create table ingested.measured_calls (
    service_date date, trip integer, position smallint, arrival_late_s smallint, departure_late_s smallint
);

-- One row is a file of duties as it came, with the places of its columns of times, so that it can be written back.
create table ingested.duty_files (
    file varchar, is_in_feed boolean, bytes blob, sheet varchar, delimiter varchar, start_column integer,
    end_column integer
);

-- One row is something that a driver does. `trip_id` may be that of an empty run, which the feed does not have.
create table ingested.duty_events (
    file_row integer, service_id varchar, duty varchar, block_id varchar, trip_id varchar,
    start_s integer, end_s integer, start_stop_id varchar, end_stop_id varchar
);

-- One row is a column that was recognised in a table of duties, with its place.
create table ingested.duty_columns (sheet varchar, name varchar, place integer);

-- One row is the agency's own time for a vehicle to run empty from one stop to another.
create table ingested.empty_runs (from_stop_id varchar, to_stop_id varchar, seconds integer);

-- One row is a stop's zone, or the share of its people who belong to a group. `kind` is 'zone' or 'group'.
create table ingested.zones (stop integer, kind varchar, name varchar, share double);
