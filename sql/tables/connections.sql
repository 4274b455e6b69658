-- One row is a connection on a date: from one line and direction to another, at an interchange.
create table connections (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    connection_id integer,  -- The connection, numbered within its plan
    station_id varchar,  -- The stop id of the station where the feeder arrives
    station varchar,  -- That station's name
    from_stop_id varchar,  -- The feeder's stop; its busiest, if several
    from_route_id varchar,  -- The feeder's route; its busiest, if several
    from_line varchar,  -- The feeder line
    from_direction integer,  -- The feeder direction; null where the counts pool both
    from_towards varchar,  -- The terminal of the feeder direction
    to_station varchar,  -- The name of the station where the onward line leaves
    to_stop_id varchar,  -- The onward stop; its busiest, if several
    to_route_id varchar,  -- The onward route; its busiest, if several
    to_line varchar,  -- The onward line
    to_direction integer,  -- The onward direction; null where the counts pool both
    to_towards varchar,  -- The terminal of the onward direction
    walk_s integer,  -- The walk
    walk_source varchar,  -- Where the walk came from: counts, transfers, pathways or distance
    weight double  -- How many times its cost counts in the search
);
