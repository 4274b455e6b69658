-- One row is a route with the line that it belongs to.
create table line_routes (
    plan_id integer,  -- The plan
    line varchar,  -- The line
    route_id varchar,  -- The route
    mode varchar,  -- tram, metro, rail, bus, ferry, lift, funicular or other
    may_move boolean  -- Whether the settings let it move
);
