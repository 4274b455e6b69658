-- A promised meet is still made, and a vehicle that runs on with its riders aboard gains no long stand.
insert into found_limits
select
    feeder_run, onward_run, least(0, needed_s - slack_s),
    if(promise = 'through running', getvariable('through_stand_s'), null), promise, to_stop
from derived.meets;
