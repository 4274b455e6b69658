-- One row is a stop that opens, closes or changes its id on the compared dates.
create table changed_stops (
    comparison_id integer,  -- The comparison
    change varchar,  -- opened, closed or new id
    name varchar,  -- Its name
    stop_id_before varchar,  -- Its id in the old feed
    stop_id_after varchar,  -- Its id in the new feed
    matched_by varchar  -- For a new id: code, name or place
);
