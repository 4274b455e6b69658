-- The rows of the demand's files, as each reading left them in the tables of the same names in `ingested`.
create table kept.station_codes (input_id integer, code varchar, stop integer);

create table kept.count_rows (
    input_id integer, day varchar, file varchar, file_row integer,
    from_stop varchar, from_route varchar, from_line varchar, from_direction varchar, from_towards varchar,
    to_stop varchar, to_route varchar, to_line varchar, to_direction varchar, to_towards varchar,
    start_s integer, end_s integer, passengers double, walk_s integer, problem varchar
);

create table kept.od_rows (
    input_id integer, day varchar, origin varchar, destination varchar, start_s integer, end_s integer, trips double
);
