-- One row is a line and direction in a period, read from the trips themselves.
create table line_offsets (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    period_start_s integer,  -- The period's start, in seconds from the start of the service day
    period_end_s integer,  -- The period's end, which is not part of it
    period varchar,  -- The period as text
    line varchar,  -- The line
    direction integer,  -- The direction, 0 or 1: the feed's own, unless that is missing or misused
    towards varchar,  -- The terminal that names the direction
    first_departure_before_s integer,  -- The first departure from the direction's usual first station, in the input
    first_departure_after_s integer,  -- The same in the adjusted feed, where it may be another trip's
    first_departure_before varchar,  -- The first of those as text
    first_departure_after varchar,  -- The second as text
    offset_before_s integer,  -- From the period's start to the first departure, in the input
    offset_after_s integer,  -- The same in the adjusted feed
    shift_s integer,  -- The commonest shift of the trips that leave in the period
    first_run_shift_s integer  -- The shift of the trip that leaves first in the input
);
