-- One row is a trip that a compared feed adds, removes or moves. A trip with other stops is removed and added.
create table changed_trips (
    comparison_id integer,  -- The comparison
    service_date date,  -- The service date, in the old feed
    change varchar,  -- added, removed, or moved: the same stops at other times, starting within 30 min
    line varchar,  -- The line
    towards varchar,  -- The terminal of its direction
    trip_id_before varchar,  -- Its id in the old feed
    trip_id_after varchar,  -- Its id in the new feed
    departure_before varchar,  -- Its first departure in the old feed
    departure_after varchar,  -- The same in the new feed
    arrival_before varchar,  -- Its last arrival in the old feed
    arrival_after varchar  -- The same in the new feed
);
