-- One row is the riders of an hour who have a way between two places today, and none in the new timetable.
create table stranded_riders (
    plan_id integer,  -- The plan
    comparison_id integer,  -- Or the comparison
    service_date date,  -- The service date, in the input
    origin varchar,  -- Where they start, as the demand calls it
    destination varchar,  -- Where they go, as the demand calls it
    hour integer,  -- The hour in which they would set out
    riders double  -- Those who are stranded. In journey_costs each counts as a journey of `journeys.no_way_s`
);
