-- One row is a row of a counts file. `day` is the kind of day that the file is for, or 'any'.
create table ingested.count_rows (
    day varchar, file varchar, file_row integer,
    from_stop varchar, from_route varchar, from_line varchar, from_direction varchar, from_towards varchar,
    to_stop varchar, to_route varchar, to_line varchar, to_direction varchar, to_towards varchar,
    start_s integer, end_s integer, passengers double, walk_s integer, problem varchar
);
