-- One row is the riders who set out from a zone on a date, or who belong to a group, as the file `zones` has them.
create table journey_cost_by_zone (
    plan_id integer,  -- The plan
    comparison_id integer,  -- Or the comparison
    service_date date,  -- The service date, in the input
    kind varchar,  -- zone; group, which has its share of the riders of each stop; or others, the rest of those riders
    name varchar,  -- The zone, or the heading of the group's column. Empty for the stops that have no zone
    riders double,  -- The riders, at all hours
    stranded double,  -- Those of them who are left with no way. Their journeys count in none of the next columns
    riders_who_gain double,  -- Those who arrive a second or more sooner
    riders_who_lose double,  -- Those who arrive a second or more later
    saved_s double,  -- The mean gain of one rider, in weighted seconds
    clock_saved_s double  -- The same in seconds on the clock
);
