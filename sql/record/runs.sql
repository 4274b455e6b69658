-- Stores the names of the runs that a plan's batches could mention.
insert into syncline.kept.runs
select getvariable('plan_id'), run, trip_id, nth
from derived.runs
where run in (select feeder_run from derived.batches union select run from derived.onward_calls)
order by run;
