-- One row is a trip on a planned date with the vehicle that works it, in a plan that sets blocks.
create table blocks (
    plan_id integer,  -- The plan
    service_date date,  -- The date
    vehicle integer,  -- Numbered by first departure, up to the fleet. One vehicle may work several blocks in turn
    block_id varchar,  -- As in the adjusted feed; null for a frequency-based trip that is only counted
    trip_id varchar,  -- The trip
    line varchar,  -- The line
    from_stop varchar,  -- The name of its first stop
    to_stop varchar,  -- That of its last
    start_s integer,  -- Its first departure in the adjusted feed
    end_s integer,  -- Its last arrival
    shift_s integer,  -- How much later it leaves than in the input
    pull_out_s integer,  -- The drive from the depot before it; null if the vehicle does not come from there
    layover_s integer,  -- How long the vehicle stands after it, within the first hour
    empty_s integer,  -- How long the vehicle runs empty after it, with any drives to the depot and back
    to_depot boolean  -- Whether the vehicle goes to the depot after it
);
