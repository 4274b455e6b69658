-- The network as it is inferred from the feed. Python fills these tables.

-- One row is a stop with the station that it belongs to.
create table derived.stations (stop integer, station integer, station_id varchar, station_name varchar);

-- One row is a pattern with its line and direction. Patterns that serve the same stations share a path.
create table derived.patterns (pattern integer, line varchar, direction integer, path integer);

-- One row is a direction of a line.
create table derived.directions (line varchar, direction integer, towards varchar);

-- One row is a line with the largest shift that the settings allow it.
create table derived.lines (line varchar, line_number integer, max_shift_s integer);

-- One row is a route with its line, and whether the settings let it move.
create table derived.routes (route_id varchar, line varchar, may_move boolean);
