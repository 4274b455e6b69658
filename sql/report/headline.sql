-- One row is a timetable's totals over all counted hours, as the mean of the plan's dates.
select
    is_after,
    sum(passengers * wait_s) / 60 / count(distinct service_date) as waited_min,
    coalesce(sum(passengers) filter (wait_s < $comfort_s), 0) / count(distinct service_date) as tight,
    coalesce(sum(passengers) filter (missed_by_s between 0 and 60), 0) / count(distinct service_date) as just_missed
from syncline.kept.batches
where plan_id = $plan_id
group by is_after
order by is_after;
