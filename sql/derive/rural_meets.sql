-- reads: derived.runs, derived.stations, timelines
-- One row is a meet of two rare lines at a station, where the bus leaves before anyone could have walked to it, as when
-- both are there in the same minute. Such a bus waits. Lines also cross by chance, so a meet counts only where one of
-- its trips starts or ends, or where the two lines meet so more than once.
create temp table rural_meets as
with by_line as (
    select distinct line as part, service_id from derived.runs where getvariable('keep_pulses')
),
gaps as (
    select
        line, route_id, direction, timeline, stands_for, run,
        start_s - lag(start_s) over (partition by route_id, direction, timeline order by start_s) as gap_s
    from derived.runs
    join (select part as line, * from own_timelines('by_line') where not is_night) using (line, service_id)
    anti join (from ingested.frequencies where not is_exact) using (trip)
),
rare_runs as (
    select run, unnest(stands_for) as timeline
    from gaps
    qualify coalesce(median(gap_s) over (partition by route_id, direction, gaps.timeline) >= 50 * 60, true)
),
-- Only stations that several such lines serve are looked at.
shared_stops as (
    select stop, station
    from derived.stations
    where station in (
        select station
        from (select distinct pattern as trip, line from derived.runs semi join rare_runs using (run))
        join ingested.stop_times using (trip)
        join derived.stations using (stop)
        group by station
        having count(distinct line) > 1
    )
),
calls as (
    select
        run, line, service_id, timeline, on_track, stop, next_stop, shared_stops.station, lat, lon, boards, alights,
        behind.station as comes_from, ahead.station as goes_to,
        arrival_s + lag_s as arrival_s, departure_s + lag_s as departure_s
    from rare_runs
    join derived.runs using (run)
    join ingested.routes using (route_id)
    join ingested.stop_times using (trip)
    join shared_stops using (stop)
    join ingested.stops using (stop)
    left join derived.stations as behind(behind_stop) on behind_stop = previous_stop
    left join derived.stations as ahead(ahead_stop) on ahead_stop = next_stop
    where is_timepoint
),
close_calls as (
    select
        feeder, onward,
        onward.departure_s - feeder.arrival_s as slack_s,
        feeder.goes_to is null or onward.comes_from is null as is_at_an_end
    from (select *, arrival_s // 900 + unnest([0, 1]) as quarter from calls where alights) as feeder
    join (select *, departure_s // 900 as quarter from calls where boards and not on_track) as onward
        using (timeline, station, quarter)
    where feeder.line <> onward.line and slack_s >= 0 and slack_s < walk_between_s(feeder, onward)
),
-- On the way, a bus waits only where no other soon goes its way, and not for one with which it shares the street.
without_a_second_chance as (
    from close_calls
    anti join (from ingested.stop_times join derived.runs using (trip) semi join shared_stops using (stop)) as other
        on (other.stop, other.next_stop, other.service_id) = (onward.stop, onward.next_stop, onward.service_id)
        and other.departure_s + other.lag_s - onward.departure_s between 1 and 45 * 60
    where onward.goes_to not in (feeder.goes_to, feeder.comes_from)
        and onward.comes_from <> feeder.comes_from
    qualify count(distinct feeder.arrival_s) over (partition by feeder.station, feeder.line, onward.line) > 1
)
select distinct
    feeder.run as feeder_run, feeder.stop as from_stop, feeder.arrival_s,
    onward.run as onward_run, onward.stop as to_stop, slack_s
from (from close_calls where is_at_an_end union all from without_a_second_chance);
