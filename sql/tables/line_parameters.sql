-- One row is a line and direction in a period, as the input has it.
create table line_parameters (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    period_start_s integer,  -- The period's start, in seconds from the start of the service day
    period_end_s integer,  -- The period's end, which is not part of it
    period varchar,  -- The period as text
    line varchar,  -- The line
    direction integer,  -- The direction, 0 or 1: the feed's own, unless that is missing or misused
    towards varchar,  -- The terminal that names the direction
    runs integer,  -- Trips that start in the period
    short_turns integer,  -- Those of them that do not follow the main pattern
    headway_s double,  -- The median gap between departures from the direction's usual first station
    mean_headway_s double,  -- The mean of those gaps
    headway_cv double,  -- Their standard deviation over their mean; 0 is perfectly even
    travel_s double,  -- The median time from first departure to last arrival, on the main pattern
    reentry_s double,  -- The median layover after it
    reentry_is_inferred boolean,  -- Whether that comes from pairing first in, first out, and not from blocks
    round_trip_s double,  -- Both travel times and both reentries; one of each for a loop
    trains_needed double  -- The round trip over the headway
);
