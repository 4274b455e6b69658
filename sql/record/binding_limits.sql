-- One row is a line in a period with the limit that binds it. Python fills this table.
create or replace temp table binding_limits as select * exclude (plan_id) from syncline.binding_limits limit 0;
