-- One row is how late a line's direction was measured to be at a stop, at a time of day. Early is below zero.
create table lateness (
    plan_id integer,  -- The plan
    line varchar,  -- The line
    direction integer,  -- The direction, 0 or 1: the feed's own, unless that is missing or misused
    stop_id varchar,  -- The stop
    stop_name varchar,  -- Its name
    start_s integer,  -- The start of the three hours in which the calls were due, on the clock
    end_s integer,  -- Their end, which is not part of them
    hours varchar,  -- Those two as text
    observations bigint,  -- The arrivals behind the percentiles
    p10_s double,  -- The 10th percentile
    p50_s double,  -- The median
    p90_s double,  -- The 90th percentile
    used_median_s double,  -- The median that the plan uses, with the stop's and the line's blended in where these are few
    used_spread_s double  -- The standard deviation that it uses
);
