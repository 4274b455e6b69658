-- One row is a connection's passengers in a window, after splitting or routing.
create table transfer_counts (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    connection_id integer,  -- The connection, numbered within its plan
    start_s integer,  -- The window's start, in seconds from the start of the service day
    end_s integer,  -- The window's end, which is not part of it
    hours varchar,  -- The window as text
    passengers double,  -- Passengers whose feeder arrives in the window
    demand varchar  -- counted, ridership, boardings or modelled
);
