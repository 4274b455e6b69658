-- One row is a run with the shift that the adjusted feed gives it; null for a run that is added or lost.
create or replace temp table found_shifts as
with runs as (  -- Another operator's are not in the feed, and stay.
    select runs.* replace (is_frequency and operator is null as is_frequency) from derived.runs
    join ingested.routes using (route_id)
),
starts as (
    select distinct trip_id, unnest(range(clock_seconds(start_time), clock_seconds(end_time), headway_s)) as start_s
    from (select *, whole_number(headway_secs) as headway_s from adjusted_frequencies)
    where headway_s > 0 and trip_id in (select trip_id from derived.runs)
),
numbered as (
    select trip_id, row_number() over (partition by trip_id order by start_s) - 1 as nth, start_s from starts
),
listed as (
    select run, trip_id, numbered.start_s - (runs.start_s - zone_s) as shift_s
    from (from runs where is_frequency) as runs full join numbered using (trip_id, nth)
)
select run, trip_id, coalesce(least_s, 0) as shift_s
from runs left join trip_changes using (trip_id)
where not is_frequency
union all
from listed;
