-- One row is a run that a plan's batches name.
create table kept.runs (
    plan_id integer,  -- The plan
    run integer,  -- The run, numbered within its plan
    trip_id varchar,  -- Its trip
    nth integer  -- Which departure of a frequency-based trip, from 0
);
