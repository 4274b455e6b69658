-- One row is a stretch between two timepoints of a line's direction in a band of the day, as scheduled and as observed.
create table running_times (
    retiming_id integer,  -- The retiming
    line varchar,  -- The line
    towards varchar,  -- Its direction, by where it goes
    from_station varchar,  -- The timepoint where the stretch starts
    to_station varchar,  -- The next
    place integer,  -- The stops from the start of the trips to its end, at most
    hours varchar,  -- The band in which the trips start
    observations integer,  -- The times that a trip was seen at both ends
    scheduled_s double,  -- The mean scheduled time of those trips, from departure to departure or to the last arrival
    observed_s double,  -- Their median time
    observed_p10_s double,  -- Its 10th percentile
    observed_p90_s double,  -- Its 90th percentile
    new_s double  -- The mean of their new scheduled times
);
