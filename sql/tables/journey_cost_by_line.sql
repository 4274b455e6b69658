-- One row is the riders of a line on a date. Someone who changes counts for each line that they ride.
create table journey_cost_by_line (
    plan_id integer,  -- The plan
    comparison_id integer,  -- Or the comparison
    service_date date,  -- The service date, in the input
    line varchar,  -- The line
    riders_before double,  -- Its boardings in the input
    riders_after double,  -- Its boardings in the new timetable
    saved_s double,  -- The mean gain of those who ride it in the input, in weighted seconds; for a new line, of its new riders
    clock_saved_s double  -- The same in seconds on the clock
);
