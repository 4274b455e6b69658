-- One row is a batch under one timetable; the view transfer_costs spells it out.
create table kept.batches (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    batch_id integer,  -- The batch
    is_after boolean,  -- Whether this is the adjusted feed
    connection_id integer,  -- The connection, numbered within its plan
    in_period boolean,  -- Whether the batch is in a period
    hour integer,  -- The hour of the feeder's arrival in the input
    feeder_run integer,  -- The feeder run
    onward_run integer,  -- The onward run, or -1
    arrival_s integer,  -- The feeder's arrival
    departure_s integer,  -- The onward run's departure
    missed_by_s integer,  -- Seconds since the previous departure, or -1
    passengers double,  -- The passengers
    wait_s integer,  -- Their wait
    is_stranded boolean,  -- Whether the wait reaches the cap
    cost double,  -- Their cost
    expected_cost double  -- Their expected cost
);
