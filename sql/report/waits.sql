-- One row is the passengers in the periods whose wait falls into one of 24 bins. The last bin has no end.
with batches as (
    from syncline.kept.batches where plan_id = $plan_id and in_period
),
scale as (
    select 30 * greatest(1, ceil(quantile_disc(wait_s, 0.95) / 23 / 30))::integer as bin_s from batches
)
select service_date::varchar as date, is_after, bin_s, least(wait_s // bin_s, 23) as bin,
    round(sum(passengers), 1) as passengers
from batches, scale
group by all
order by all;
