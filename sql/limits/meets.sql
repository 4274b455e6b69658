-- reads: derived.meets, found_limits
-- A promised meet is still made, and a vehicle that runs on with its riders aboard gains no long stand.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
select
    feeder_run, onward_run, least(0, needed_s - slack_s),
    if(promise = 'through running', getvariable('through_stand_s'), null), promise, to_stop,
    if(promise = 'through running', its_end(), arrival_at(from_stop)),
    if(promise = 'through running', its_start(), departure_at(to_stop))
from derived.meets;
