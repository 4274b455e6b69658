-- One row is a plan, or a job that failed. A plan's `checked_at` is when a job last published it or found it unchanged.
with checks as (
    select plan_id, max(started_at) as checked_at from syncline.jobs group by plan_id
)
select
    created_at as time, plan_id, if(output_sha256 is null, 'planned', 'written') as status,
    service_dates::varchar[] as service_dates, move, cost_before, cost_after, runs_moved, checked_at, null as cause
from syncline.plans left join checks using (plan_id)
union all by name
select started_at as time, status, cause from syncline.jobs where status in ('failed', 'interrupted')
order by time, plan_id;
