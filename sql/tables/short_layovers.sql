-- One row is a layover that is too short for the next trip to leave on time nine times in ten.
create table short_layovers (
    retiming_id integer,  -- The retiming
    trip_id varchar,  -- The arriving trip
    line varchar,  -- Its line
    station varchar,  -- Where it ends
    arrives varchar,  -- When, by the new times
    next_trip_id varchar,  -- The trip that its vehicle works next
    is_inferred boolean,  -- Whether that is a guess, for lack of blocks
    layover_s integer,  -- The layover, by the new times
    needed_s integer  -- The lateness that one in ten such arrivals reach
);
