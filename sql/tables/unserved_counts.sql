-- One row is a count that the timetable cannot serve, and that has no cost.
create table unserved_counts (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    connection_id integer,  -- The connection, if there is one
    start_s integer,  -- The window's start, in seconds from the start of the service day
    end_s integer,  -- The window's end, which is not part of it
    hours varchar,  -- The window as text
    passengers double,  -- The passengers
    file varchar,  -- The counts file
    file_row integer,  -- The row in it
    reason varchar  -- Why it is unserved
);
