-- The one row is the headway and dwell that a changing passenger usually meets.
select coalesce(median(headway_s), 300) as headway_s, coalesce(median(dwell_s), 0) as dwell_s
from derived.counts
where feeders > 0;
