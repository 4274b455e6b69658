-- One row is an output that was rolled back to an earlier plan, which stays in force.
create table kept.rollbacks (
    output varchar,  -- The adjusted feed's path
    plan_id integer  -- The plan
);
