-- One row is the daily trips between two stations, in a window or, where the file gives none, over the whole day.
create table ingested.od_rows (
    day varchar, origin varchar, destination varchar, start_s integer, end_s integer, trips double
);
