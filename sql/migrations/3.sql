-- From format 2 to format 3.
alter table kept.downloads add column if not exists address_sha256 varchar;
alter table plans add column is_trial boolean default false;

create table if not exists kept.rollbacks (output varchar, plan_id integer);
insert into kept.outputs select output, plan_id, true, null from kept.rollbacks;
drop table kept.rollbacks;

alter table journey_costs add column if not exists clock_saved_s double;
alter table journey_costs add column if not exists comparison_id integer;

alter table proposals add column if not exists clock_saved_s double;
alter table proposals add column if not exists reason varchar;
alter table proposals add column if not exists assumes varchar;
alter table proposals add column if not exists layovers varchar;
alter table proposals add column if not exists vehicle_hours_change double;
alter table proposals add column if not exists driver_hours_change double;
