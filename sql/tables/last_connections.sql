-- One row is a connection on a date, with the day's last feeder and the last trip that it could change to.
create table last_connections (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    connection_id integer,  -- The connection, numbered within its plan
    station varchar,  -- Where the feeder arrives
    from_line varchar,  -- The feeder line
    from_towards varchar,  -- The terminal of the feeder direction
    to_line varchar,  -- The onward line
    to_towards varchar,  -- The terminal of the onward direction
    last_arrival varchar,  -- When the last feeder arrives in the adjusted feed
    last_departure varchar,  -- When the last onward trip leaves in it
    slack_before_s integer,  -- The time to spare after the walk in the input; below zero, by how much it misses
    slack_after_s integer,  -- The same in the adjusted feed
    is_made boolean  -- Whether the last feeder reaches the last onward trip in the adjusted feed
);
