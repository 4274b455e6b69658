-- One row is a period on a date. Python fills this table.
create table derived.periods (service_date date, start_s integer, end_s integer);
