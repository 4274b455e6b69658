-- One row is a call at which a trip stands longer than in the input.
create table holds (
    plan_id integer,  -- The plan
    trip_id varchar,  -- The trip
    line varchar,  -- The line
    direction integer,  -- The direction, 0 or 1: the feed's own, unless that is missing or misused
    stop_sequence bigint,  -- The call, as stop_times.txt numbers it
    stop_id varchar,  -- The stop
    station varchar,  -- The name of its station
    hold_s integer,  -- How much longer it stands
    arrival_after varchar,  -- When it arrives in the adjusted feed
    departure_after varchar,  -- When it leaves in it
    proposal integer  -- The proposal that it belongs to
);
