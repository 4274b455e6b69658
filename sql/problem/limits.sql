-- One row is a limit, with the clock as one more run.
select
    coalesce(first_run, $clock) as first, second_run as second,
    coalesce(low_s, -$open) as low_s, coalesce(high_s, $open) as high_s, coalesce(clear_s, $open) as clear_s
from derived.limits
order by limit_id;
