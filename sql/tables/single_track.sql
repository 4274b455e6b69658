-- One row is a stretch between two stations that a plan kept as single track.
create table single_track (
    plan_id integer,  -- The plan
    from_station varchar,  -- One end
    to_station varchar,  -- The other
    is_named boolean,  -- Whether the settings name it; otherwise it is inferred, as opposing trains never meet on it
    least_margin_s integer,  -- In the input: the least time from one train's leaving it to an opposing one's entering
    tight_meets integer,  -- In the plan: the meets whose margin has less than a minute left to give
    cost_min double  -- An estimate of what that costs: the weighted minutes that trips would gain by one minute more, where nothing else stops them
);
