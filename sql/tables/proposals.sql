-- One row is a group of moved trips that can be adopted on its own. Any subset of a plan's proposals keeps every limit.
create table proposals (
    plan_id integer,  -- The plan
    proposal integer,  -- Its number; 1 gains most. An adopted one keeps the number that it had
    lines varchar[],  -- The lines that move
    runs integer,  -- The trips that move, on any date
    start_s integer,  -- The first departure of the first of them, in the input
    end_s integer,  -- That of the last
    hours varchar,  -- Those two as text
    saved_s double,  -- If taken alone: the weighted seconds that it saves each of the plan's riders; null with counts alone
    gain_a_minute_percent double,  -- The riders who then gain a minute or more
    lose_a_minute_percent double,  -- The riders who then lose a minute or more
    cost_change double,  -- If taken alone: the change in the transfer cost; below zero is a gain
    expected_cost_change double,  -- The same for the expected cost
    who_loses varchar,  -- Who loses most by it, in words
    sentence varchar,  -- The reason, and what moves
    clock_saved_s double,  -- As saved_s, on the clock
    reason varchar,  -- The largest part of its gain, in times that are in the two feeds
    assumes varchar,  -- The walk and the lateness that the gain rests on
    layovers varchar,  -- Those that shrink, in words
    vehicle_hours_change double,  -- If taken alone, over all planned dates
    driver_hours_change double  -- The same for the spreads of duties; null without duties
);
