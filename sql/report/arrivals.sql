-- One row is an arrival at one of the given `shown` connections: the departure that
-- its riders miss and the one that they catch, by the published times.
with feeders as (
    select
        day, service_date, connection, to_side as side, feeder_run, stop, arrival_s, is_promised,
        ready_s - arrival_s as walk_s, sum(passengers) as riders
    from derived.batches
    join derived.dates using (service_date)
    semi join shown using (day, connection)
    join derived.connections using (connection)
    group by day, service_date, connection, to_side, feeder_run, stop, arrival_s, is_promised, ready_s
),
arriving as (
    select *, arrival_s as comes_s, arrival_s + walk_s as ready_s from feeders
),
departures as (
    select service_date, side, departure_s as leaves_s, min(run) as run from derived.onward_calls group by all
)
select
    day, connection, feeder_run as run, round(riders, 2) as riders, comes_s as arrives, walk_s as walk,
    missed.run as missed_run, missed.leaves_s as missed, caught.run as caught_run, caught.leaves_s as caught,
    case
        when is_promised and caught.leaves_s - ready_s < $long_wait_s then 'timed'
        when ready_s - missed.leaves_s <= $just_missed_s and coalesce(caught.leaves_s - ready_s >= $long_wait_s, true)
            then 'missed'
        when caught.leaves_s - ready_s < $tight_s then 'tight'
    end as verdict
from arriving
asof left join departures as caught
    on caught.service_date = arriving.service_date and caught.side = arriving.side and ready_s <= caught.leaves_s
asof left join departures as missed
    on missed.service_date = arriving.service_date and missed.side = arriving.side and ready_s > missed.leaves_s
order by day, connection, arrival_s, feeder_run, stop, walk_s, is_promised;
