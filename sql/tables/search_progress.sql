-- One row is a step of a plan's search.
create table search_progress (
    plan_id integer,  -- The plan
    step integer,  -- The step, numbered in order
    seconds double,  -- Seconds of search so far
    best_cost double  -- The lowest weighted cost so far; the expected cost under a spread
);
