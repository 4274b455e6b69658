-- One row is a run whose edits a person published, with what it is known by in a later feed.
create table kept.approved (
    plan_id integer,  -- A plan that carries the adoption
    proposal integer,  -- The proposal that it came from
    trip_id varchar,  -- The trip
    route_id varchar,  -- Its route
    service_id varchar,  -- Its service
    day_types integer[],  -- The kinds of planned day on which it runs: 5 for weekdays, 6 and 7 for the weekend
    stop_ids varchar[],  -- The stops at which it has published times
    times_before integer[][],  -- The arrival and departure at each, as the feed had them
    times_after integer[][],  -- The same, as they were adopted; empty for a cancelled trip
    edits json  -- Its edits, each with its place in the plan's order; null up to format 3, where the times say it all
);
