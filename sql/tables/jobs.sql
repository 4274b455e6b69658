-- One row is a job: a trip, or an export.
create table jobs (
    job_id integer,  -- The job, numbered in order
    started_at timestamp,  -- When it started, in UTC
    seconds double,  -- How long it took
    status varchar,  -- written, unchanged, failed, or interrupted while it has not ended
    plan_id integer,  -- The plan that it published or found unchanged
    cause varchar  -- Why it failed
);
