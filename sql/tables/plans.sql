-- One row is a plan: one optimization, with its inputs, settings and costs.
create table plans (
    plan_id integer,  -- The plan, numbered in order
    created_at timestamp,  -- When it was made, in UTC
    version varchar,  -- The version of Syncline that made it
    feed varchar,  -- Where the feed came from
    feed_sha256 varchar,  -- The hash of the feed's zip
    feed_content_sha256 varchar,  -- The hash of the feed's files, however they are zipped
    demand_sha256 varchar,  -- The hash of the counts, ridership and stations files
    settings_sha256 varchar,  -- The hash of the settings that shape a plan
    output_sha256 varchar,  -- The hash of the adjusted zip; null until it is exported
    output_content_sha256 varchar,  -- The hash of the adjusted feed's files
    feed_end_date date,  -- The feed's last valid date
    service_dates date[],  -- The planned dates
    demand varchar,  -- counted, ridership, boardings or modelled
    move varchar,  -- lines or trips
    solver varchar,  -- The solver; annealing for trips, and edits for changes by hand
    seed bigint,  -- The seed
    started_from_plan integer,  -- The earlier plan that the search started from
    clock_limited boolean,  -- Whether a clock limit shaped the search, so that it may not repeat
    proven_optimal boolean,  -- Whether the plan is the proven best that passes the guard
    gap_percent double,  -- How far its cost may lie above the best; null without a bound
    passengers double,  -- Passengers who change in the periods
    cost_before double,  -- Their cost in the input, in minutes of riding
    cost_after double,  -- Their cost in the adjusted feed
    expected_cost_before double,  -- Their expected cost in the input
    expected_cost_after double,  -- Their expected cost in the adjusted feed
    runs_moved integer,  -- Trips with a shift
    ingest_s double,  -- Seconds spent reading
    derive_s double,  -- Seconds spent deriving
    optimize_s double,  -- Seconds spent searching
    settings json,  -- Every setting
    summary json,  -- The summary, as the command line prints it
    input_id integer,  -- The reading of feed and demand that it rests on; null if that is no longer kept
    is_trial boolean  -- Whether it is a choice of proposals that went to another file than a job's own output
);
