-- One row is the new running times of a line in a band of the day, which can be adopted on their own.
create table retiming_proposals (
    retiming_id integer,  -- The retiming
    proposal integer,  -- Its number; 1 gains most
    is_adopted boolean,  -- Whether the written feed has it
    line varchar,  -- The line
    hours varchar,  -- The band in which its trips start
    trips integer,  -- The trips that change, on any date
    least_change_s integer,  -- The least change of a trip's time from end to end
    most_change_s integer,  -- The most
    on_time_before_percent double,  -- Its calls at timepoints that were on time
    on_time_after_percent double,  -- The same with new times that were fitted to other days
    sentence varchar,  -- What changes, and what for
    can_make_percent double,  -- Its measured trips that take no longer from end to end than their new time
    recovery_s integer,  -- The least layover after one of its trips; null where no next trip is known
    usual_recovery_s integer  -- The least that is left of a layover after the usual lateness
);
