-- One row is a reading of a feed and its demand, from which a plan's working tables can be made again.
create table kept.inputs (
    input_id integer,  -- The reading, numbered in order
    notes json  -- Its files, hashes, settings and warnings
);
