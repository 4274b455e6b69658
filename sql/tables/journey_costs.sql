-- One row is the riders who set out from one place for another in an hour, if they had a way.
create table journey_costs (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    origin varchar,  -- Where they start, as the demand calls it
    origin_name varchar,  -- Its name in the feed
    destination varchar,  -- Where they go, as the demand calls it
    destination_name varchar,  -- Its name in the feed
    hour integer,  -- The hour in which they set out
    in_period double,  -- The share of that hour that is optimized
    riders double,  -- The riders; in a sample, those whom the row stands for
    saved_s double,  -- Cost before less cost after, for one rider, in weighted seconds; above zero is a gain
    cost_before_s double,  -- The mean cost of one journey, in weighted seconds, in the input
    cost_after_s double,  -- The same in the adjusted feed
    riding_before_s float,  -- Of that, the seconds aboard, in the input
    riding_after_s float,  -- The same in the adjusted feed
    waiting_before_s float,  -- The seconds of waiting, unweighted, in the input
    waiting_after_s float,  -- The same in the adjusted feed
    walking_before_s float,  -- The seconds of walking, in the input
    walking_after_s float,  -- The same in the adjusted feed
    changes_before float,  -- The mean number of changes, in the input
    changes_after float,  -- The same in the adjusted feed
    no_way_before float,  -- The share of the riders who find no way, in the input
    no_way_after float,  -- The same in the adjusted feed
    clock_saved_s double,  -- The gain for one rider if every second counts once; above zero they arrive sooner
    comparison_id integer  -- The comparison, for a row that belongs to no plan
);
