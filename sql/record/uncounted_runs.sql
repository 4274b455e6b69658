-- The one value is how many moved runs operate only in hours, or on dates, that have no counts.
with hours as (
    select distinct service_date, start_s, end_s from derived.counts
),
counted as (
    select run
    from (select section as run, shift_s from moved) join derived.runs using (run) join derived.day_runs using (run)
    join hours using (service_date)
    where runs.start_s < hours.end_s and runs.end_s >= hours.start_s
)
select count(*) from (select section as run, shift_s from moved) where run not in (from counted);
