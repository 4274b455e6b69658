-- One row is a trip that moves.
create table shifts (
    plan_id integer,  -- The plan
    trip_id varchar,  -- The trip
    nth integer,  -- Which departure of a frequency-based trip, from 0
    route_id varchar,  -- The route
    line varchar,  -- The line
    direction integer,  -- The direction, 0 or 1: the feed's own, unless that is missing or misused
    service_id varchar,  -- The service; the shift holds on all of its dates
    block_id varchar,  -- The block
    first_stop_id varchar,  -- Where the trip starts
    shift_s integer,  -- Seconds by which it moves; later if positive
    departure_before_s integer,  -- Its first departure in the input
    departure_after_s integer,  -- Its first departure in the adjusted feed
    departure_before varchar,  -- The first of those as text
    departure_after varchar,  -- The second as text
    proposal integer  -- The proposal that it belongs to
);
