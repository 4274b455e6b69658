-- One row is a line's way from one station to the next, in one hour of a date.
create table line_loads (
    plan_id integer,  -- The plan
    comparison_id integer,  -- Or the comparison
    service_date date,  -- The service date, in the input
    line varchar,  -- The line
    towards varchar,  -- The terminal of its direction
    position integer,  -- Its place along that direction, from 1. A branch comes where it leaves or joins
    from_stop varchar,  -- The name of the station that it leaves
    to_stop varchar,  -- The name of the next one
    hour integer,  -- The hour in which the trips leave that station
    trips_before integer,  -- Those trips, in the input
    trips_after integer,  -- The same in the new timetable
    boardings_before double,  -- The people who board them there, in the input
    boardings_after double,  -- The same in the new timetable
    load_before double,  -- The people aboard, summed over those trips, in the input
    load_after double  -- The same in the new timetable
);
