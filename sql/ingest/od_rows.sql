-- Adds up the given flows for one kind of day. Their columns are places in the given lists.
insert into ingested.od_rows
select
    $day, ($labels)[origins + 1], ($labels)[destinations + 1],
    nullif(($starts)[hours + 1], -1), nullif(($ends)[hours + 1], -1), fsum(trips * weight)
from flows
where weight > 0
group by all;
