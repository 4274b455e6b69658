-- From format 1 to format 2.
alter table line_offsets add column first_run_shift_s integer;
update line_offsets set first_run_shift_s = if(
    abs(offset_after_s - offset_before_s - shift_s) <= 60, offset_after_s - offset_before_s, shift_s
);

-- Format 1 kept only its latest demand, among the working tables, if it had got that far.
create schema if not exists ingested;
create schema if not exists derived;
create table if not exists ingested.notes (notes varchar);
create table if not exists derived.notes (notes varchar);
create table if not exists ingested.station_codes (code varchar);
create table if not exists ingested.count_rows (day varchar);
create table if not exists ingested.od_rows (day varchar);
insert into kept.station_codes by name select 1 as input_id, * from ingested.station_codes;
insert into kept.count_rows by name select 1 as input_id, * from ingested.count_rows;
insert into kept.od_rows by name select 1 as input_id, * from ingested.od_rows;
insert into kept.inputs
select 1, json_merge_patch(notes, json_object('derived_with', (select notes -> 'settings' from derived.notes))) from ingested.notes;

alter table plans add column input_id integer;
update plans set input_id = 1 where plan_id in (select unnest((notes -> 'plans')::integer[]) from derived.notes);

alter table shifts add column proposal integer;
