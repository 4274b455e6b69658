-- The demand, tied to the network. Python fills these tables.

-- One row is one side of a connection: a line and direction at an interchange.
create table derived.sides (
    side integer, stop_id varchar, station_id varchar, station varchar,
    line varchar, route_id varchar, direction integer, towards varchar
);

-- One row is a route's direction at a stop that belongs to a side.
create table derived.side_platforms (
    side integer, stop integer, route_id varchar, direction_id varchar, direction integer
);

-- One row is a connection.
create table derived.connections (
    connection integer, from_side integer, to_side integer, walk_s integer, walk_source varchar, weight double
);

-- One row is a count on a date. It is shared among the connections of its choice.
create table derived.demand (
    service_date date, file varchar, file_row integer, choice integer, start_s integer, end_s integer, passengers double
);

-- One row is a connection that a choice offers, or the reason why it offers none.
create table derived.choices (choice integer, connection integer, reason varchar);
