-- One row is an edit of a plan. Applied in their order to the input, a plan's edits give its feed.
create table edits (
    plan_id integer,  -- The plan
    edit integer,  -- Its place in that order, from 1
    proposal integer,  -- The proposal that it belongs to; null for running times that all proposals rest on
    kind varchar,  -- shift, hold, running times, add, cancel or block
    trip_id varchar,  -- The trip; a new id for one that is added
    departure varchar,  -- Its first departure in the input, or as it is added
    line varchar,  -- Its line
    seconds integer,  -- Those of a shift or a hold
    description varchar,  -- What it does to the trip, in words
    definition json  -- All of it, as drafts and nightly jobs read it
);
