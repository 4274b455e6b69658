-- Adds up the given flows, whose columns are places in the given lists. Several dates give the mean of each kind of day.
insert into ingested.od_rows
select
    ($days)[dates + 1], ($labels)[origins + 1], ($labels)[destinations + 1],
    nullif(($starts)[hours + 1], -1), nullif(($ends)[hours + 1], -1), fsum(trips * ($shares)[dates + 1])
from flows
group by all;
