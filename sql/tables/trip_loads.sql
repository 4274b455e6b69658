-- One row is a trip on a date, with the riders whom their best ways put on it. A vehicle is never too full to board.
create table trip_loads (
    plan_id integer,  -- The plan
    comparison_id integer,  -- Or the comparison
    service_date date,  -- The service date, in the input
    trip_id varchar,  -- The trip
    line varchar,  -- Its line
    towards varchar,  -- The terminal of its direction
    start varchar,  -- Its first departure in the new timetable; for a removed trip, in the input
    start_s integer,  -- The same in seconds of the service day
    change varchar,  -- added or removed; empty for a trip that both timetables have
    boardings_before double,  -- The people who board it in the input; 0 for an added trip
    boardings_after double,  -- The same in the new timetable; 0 for a removed trip
    peak_load_before double,  -- The most people aboard between two stops, in the input
    peak_load_after double,  -- The same in the new timetable
    peak_stop_id varchar,  -- The stop that it leaves fullest; empty if nobody rides it
    peak_stop varchar,  -- That stop's name
    capacity integer,  -- The people that it holds, where the setting `capacity` says
    is_overloaded boolean  -- Whether the change takes it over its capacity, or further over
);
