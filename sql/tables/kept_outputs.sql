-- One row is an adjusted feed's file, with the plan that is in force there.
create table kept.outputs (
    output varchar,  -- Its path from the database's folder, so that the two can move together
    plan_id integer,  -- The plan
    is_rollback boolean,  -- Whether it stays in force whatever the feed does
    run_at timestamp  -- When a job last saw to it; null if it was only ever exported to
);
