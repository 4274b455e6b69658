-- One row is a figure from replaying a plan's dates with random lateness, with 95% confidence intervals; or on measured days, with their range.
create table simulations (
    plan_id integer,  -- The plan
    service_date date,  -- The service date
    measure varchar,  -- cost, missed (passengers who lose the trip that the timetable promised) or mean_wait_s; on measured days also journey_s, missed_percent and on_time_percent
    replays integer,  -- How often the day was replayed
    seed bigint,  -- The seed
    lateness_s double,  -- The spread of lateness that builds up over half an hour of running; null where it was measured
    before double,  -- The mean in the input
    before_low double,  -- The lower end of its interval
    before_high double,  -- The upper end of its interval
    after double,  -- The mean in the adjusted feed
    after_low double,  -- The lower end of its interval
    after_high double,  -- The upper end of its interval
    change double,  -- After less before, under the same lateness
    change_low double,  -- The lower end of its interval
    change_high double  -- The upper end of its interval
);
