-- One row is a pair of places whose first or last way of the day changes by a minute or more.
create table first_and_last_ways (
    plan_id integer,  -- The plan
    comparison_id integer,  -- Or the comparison
    service_date date,  -- The service date, in the input
    origin varchar,  -- Where it starts, as the demand calls it
    origin_name varchar,  -- Its name in the feed
    destination varchar,  -- Where it ends, as the demand calls it
    destination_name varchar,  -- Its name in the feed
    riders double,  -- The pair's riders of the whole day
    first_before varchar,  -- When to set out for the first way in the input
    first_after varchar,  -- The same in the new timetable; null if there is no way
    last_before varchar,  -- When to set out for the last way in the input
    last_after varchar,  -- The same in the new timetable; null if there is no way
    first_later_s integer,  -- How much later the first way is
    last_later_s integer  -- How much later the last way is
);
