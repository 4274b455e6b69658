-- One row is a connecting line in a period, with what keeps it from gaining more.
create table binding_limits (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    period_start_s integer,  -- The period's start, in seconds from the start of the service day
    period_end_s integer,  -- The period's end, which is not part of it
    period varchar,  -- The period as text
    line varchar,  -- The line
    rule varchar,  -- The limit's rule; or guard, search, or none where nothing holds it back
    station varchar,  -- Where the limit applies
    first_trip_id varchar,  -- The limit's first trip; null for a limit against the clock
    second_trip_id varchar,  -- The limit's second trip
    wanted_shift_s integer,  -- Moving lines: the further shift that would gain the most
    gain double,  -- Moving lines: the cost that this shift would save
    explanation varchar  -- All of that in words
);
