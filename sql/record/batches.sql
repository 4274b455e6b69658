-- Stores the batches' figures, from the given `scored`. An added feeder's batch is a copy of one of today's.
insert into syncline.kept.batches by name
with numbered as (
    select *, batch_id % (select count(*) from derived.batches) as batch from scored
)
select
    getvariable('plan_id') as plan_id, service_date, getvariable('is_after') as is_after, connection as connection_id,
    batches.arrival_s // 3600 as hour, numbered.* exclude (batch)
from numbered join derived.batches using (batch)
order by batch_id;
