-- Stores each stretch between timepoints, from the given `seen` lateness of the hops' departures (0) and arrivals (1).
insert into syncline.running_times
with timepoints as (
    select run, hop, position, 0 as side, departure_s as due_s, 0 as change_s from hops where position = 0
    union all
    select run, hop + goes_on::integer, position + 1, 1 - goes_on::integer, if(goes_on, leaves_s, arrival_s), change_s
    from (select *, lead(departure_s) over (partition by run order by hop) as leaves_s, leaves_s is not null as goes_on
        from hops)
    join changed using (hop)
    where reaches_a_timepoint
),
stretches as (
    select
        run, hop, side, position, lag(hop) over along as from_hop, lag(position) over along as from_position,
        due_s - lag(due_s) over along as scheduled_s, change_s - lag(change_s) over along as change_s
    from timepoints window along as (partition by run order by position)
),
observed as (
    select stretches.*, hours, scheduled_s + b.late_s - a.late_s as observed_s
    from stretches
    join seen as b using (hop, side)
    join seen as a on (a.day, a.hop, a.side) = (b.day, from_hop, 0)
    join changed on changed.hop = from_hop
    where from_hop in (select hop from hops where is_asked)
)
select
    getvariable('retiming_id'), line, towards, here.station_name, there.station_name, max(observed.position), hours,
    count(*),
    round(avg(scheduled_s), 1), median(observed_s), quantile_cont(observed_s, 0.1), quantile_cont(observed_s, 0.9),
    round(avg(scheduled_s + change_s), 1)
from observed
join derived.runs using (run)
join derived.directions using (line, direction)
join ingested.stop_times as a on (a.trip, a.position) = (runs.trip, from_position)
join ingested.stop_times as b on (b.trip, b.position) = (runs.trip, observed.position)
join derived.stations as here on here.stop = a.stop
join derived.stations as there on there.stop = b.stop
group by line, towards, here.station_name, there.station_name, hours
order by all;
