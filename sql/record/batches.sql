-- Stores the batches' figures, which Python has registered as `scored`.
insert into syncline.kept.batches by name
select
    getvariable('plan_id') as plan_id, service_date, batch as batch_id, getvariable('is_after') as is_after,
    connection as connection_id, batches.arrival_s // 3600 as hour, feeder_run, passengers, scored.*
from derived.batches positional join scored;
