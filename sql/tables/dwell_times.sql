-- One row is a line and direction at a stop, over the trips that start in the periods.
create table dwell_times (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    line varchar,  -- The line
    direction integer,  -- The direction, 0 or 1: the feed's own, unless that is missing or misused
    stop_id varchar,  -- The stop
    stop_name varchar,  -- Its name
    dwell_s double,  -- The median time from arrival to departure
    calls integer  -- The calls behind that figure
);
