-- One row is a change from one arrival to another line that riders use, and that is made, broken or tight.
create table changed_connections (
    plan_id integer,  -- The plan
    comparison_id integer,  -- Or the comparison
    service_date date,  -- The service date, in the input
    change varchar,  -- made: at most 10 min to spare, and 5 min less than before; broken: the reverse; tight: now under a minute
    station varchar,  -- Where the feeder arrives
    from_line varchar,  -- The feeder line
    to_line varchar,  -- The onward line
    to_towards varchar,  -- The terminal of its direction
    riders double,  -- Those who change there, in the timetable in which more do
    walk_s integer,  -- The walk that is assumed
    arrival_before varchar,  -- The feeder's arrival in the input; null if it has none within 15 min
    departure_before varchar,  -- The first departure that its riders reach; null if there is none
    spare_before_s integer,  -- The time to spare after the walk
    arrival_after varchar,  -- The feeder's arrival in the new timetable
    departure_after varchar,  -- The first departure that its riders then reach
    spare_after_s integer  -- The time to spare then
);
