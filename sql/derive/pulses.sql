-- reads: derived.patterns, derived.runs, derived.stations, timelines
-- One row is a meet in a pulse: three or more infrequent lines have all reached a hub before the first of them leaves,
-- they leave within minutes of each other, and they do so on at least three and a third of their visits.
create temp table pulse_meets as
with served as (
    select station, avg(lat) as lat, avg(lon) as lon, list(distinct line) as lines, list(distinct stop) as stops,
        bool_or(previous_stop is null or next_stop is null or departure_s > arrival_s) as has_stands
    from ingested.stop_times join derived.patterns on pattern = trip join derived.stations using (stop)
    join ingested.stops using (stop)
    where getvariable('keep_pulses')
    group by station
),
-- Bays often have their own names and no parent, so where vehicles stand, a hub is the busiest such station in 150 m.
hubs as (
    select own.station, own.stops, own.lines,
        coalesce(arg_max(other.station, (len(other.lines), other.station)), any_value(own.station)) as hub
    from served as own
    left join (select *, unnest([floor(lat * 700) - 1, floor(lat * 700), floor(lat * 700) + 1]) as band from served
        where has_stands) as other
        on own.has_stands and band = floor(own.lat * 700) and distance_m(own.lat, own.lon, other.lat, other.lon) <= 150
    group by all
),
hub_stops as (
    select hub, unnest(stops) as stop
    from hubs
    where hub in (select hub from (select hub, unnest(lines) as line from hubs) group by hub
        having count(distinct line) >= 3)
),
hub_calls as (
    select hub, stop, next_stop, run, service_id, line, direction, boards, alights, arrival_s + lag_s as arrival_s,
        departure_s + lag_s as departure_s
    from hub_stops
    join ingested.stop_times using (stop)
    join derived.runs using (trip)
    semi join timelines using (service_id)
    anti join (from ingested.frequencies where not is_exact) using (trip)
),
served_by as (
    select distinct hub, line, service_id from hub_calls
),
by_hub as (
    select hub as part, service_id from served_by
),
by_line as (
    select line as part, service_id from served_by
),
line_timelines as (
    select part as line, service_id, timeline as line_timeline, stands_for from own_timelines('by_line')
    where not is_night
),
hub_timelines as materialized (
    select distinct hub, line, line_timeline, timeline
    from (select line, service_id, line_timeline, unnest(stands_for) as timeline from line_timelines)
    join (select part as hub, service_id, timeline from own_timelines('by_hub')) using (service_id, timeline)
),
infrequent as (
    from hub_calls join (select line, service_id, line_timeline from line_timelines) using (line, service_id)
    window in_line as (partition by line_timeline, stop, line, direction order by departure_s, run)
    qualify coalesce(greatest(departure_s - lag(departure_s) over in_line,
        lead(departure_s) over in_line - departure_s), 900) >= 900
),
visits as (
    select *, stretch(timeline, hub) as stretch from infrequent join hub_timelines using (hub, line, line_timeline)
),
departures as (
    select
        timeline, hub, stop, next_stop, run, line, true as leaves, departure_s as time_s,
        (max(if(is_first, stretch + departure_s, null)) over (rows unbounded preceding) - stretch)::integer as pulse_s
    from (
        select *, coalesce(stretch + departure_s - lag(stretch + departure_s) over () > 180, true) as is_first
        from (from visits where boards order by stretch + departure_s)
    )
),
bunches as (
    select timeline, hub, pulse_s
    from departures
    semi join (select timeline, hub, pulse_s from departures group by all
        having count(*) >= 3 and max(time_s) - pulse_s <= 420) using (timeline, hub, pulse_s)
    group by all
    having count(distinct line) >= 3
),
events as (
    from departures semi join bunches using (timeline, hub, pulse_s)
    union all
    select visits.timeline, visits.hub, stop, next_stop, run, line, false, arrival_s, pulse_s
    from (from visits where alights) as visits
    asof join bunches on stretch + arrival_s <= stretch(bunches.timeline, bunches.hub) + pulse_s
    where stretch(bunches.timeline, bunches.hub) + pulse_s - stretch - arrival_s <= 600
        and (next_stop is null or departure_s >= pulse_s)
),
sizes as (
    select timeline, hub, line, count(*) filter (boards) as leaving, count(*) filter (alights) as coming from visits
    group by all
),
hub_sizes as (
    select timeline, hub, count(*) as hub_lines from sizes group by all
),
-- At a busy terminal some lines always come just before others leave. In a pulse they are the same lines, or most.
-- Lines that merely follow one street together have nobody to exchange.
gatherings as (
    select
        timeline, hub, pulse_s,
        list(distinct line) filter (leaves) as out_lines, list(distinct line) filter (not leaves) as in_lines
    from events join hub_sizes using (timeline, hub)
    semi join (select timeline, hub, pulse_s from events where not leaves group by all having count(*) >= 3)
        using (timeline, hub, pulse_s)
    group by timeline, hub, pulse_s
    having len(in_lines) >= 3
        and (len(list_intersect(in_lines, out_lines)) >= 3 or 3 * count(distinct line) > 2 * any_value(hub_lines))
        and (count(distinct (stop, next_stop)) filter (leaves) > 1 or count(distinct run) > count(*) filter (leaves))
),
regulars as (
    select timeline, hub, line, leaves
    from events semi join gatherings using (timeline, hub, pulse_s) join sizes using (timeline, hub, line)
    group by timeline, hub, line, leaves
    having count(distinct pulse_s) >= 3 and (3 * count(*) >= any_value(if(leaves, leaving, coming)))
),
pulsing as (
    from events semi join gatherings using (timeline, hub, pulse_s)
    semi join regulars using (timeline, hub, line, leaves)
    qualify count(distinct line) over (partition by timeline, hub, pulse_s, leaves) >= 3
),
gathered as (
    select
        hub, pulse_s, feeder.run as feeder_run, feeder.stop as from_stop, feeder.time_s as arrival_s,
        onward.run as onward_run, onward.stop as to_stop, onward.time_s - feeder.time_s as slack_s
    from (from pulsing where not leaves) as feeder
    join (from pulsing where leaves) as onward using (timeline, hub, pulse_s)
    where feeder.line <> onward.line
),
hub_visits as (
    from visits semi join (select distinct hub, line from pulsing) using (hub, line)
),
-- Between pulses a hub is quiet. At a terminal that is merely busy, clock-face lines repeat their coincidences too,
-- but most of them leave at other times. So on some kind of day, most departures of the hours with a pulse are in one.
timed_hubs as (
    select hub
    from (
        select hub, timeline, departure_s // 3600 as hour, count(*) as departing
        from hub_visits where boards group by all
    )
    join (
        select hub, timeline, time_s // 3600 as hour, count(*) as in_pulses
        from pulsing where leaves group by all
    ) using (hub, timeline, hour)
    group by hub, timeline
    having 2 * sum(in_pulses) >= sum(departing)
),
-- Early, late and on Sundays too few lines run to make a pulse, yet those that do still wait for each other at the hub.
in_thin_hours as (
    select
        hub, null as pulse_s, feeder.run as feeder_run, feeder.stop as from_stop, feeder.arrival_s,
        onward.run as onward_run, onward.stop as to_stop, onward.departure_s - feeder.arrival_s as slack_s
    from (from hub_visits where alights) as feeder
    join (from hub_visits where boards) as onward using (timeline, hub)
    where feeder.line <> onward.line and onward.departure_s - feeder.arrival_s between 0 and 600
)
from (from gathered union from in_thin_hours anti join gathered using (feeder_run, from_stop, onward_run, to_stop))
semi join timed_hubs using (hub);
