-- One row is a limit in the words of the feed, with today's layover between its two trips and their gap at its stop.
with named as (
    select limits.*, first, second
    from derived.limits
    semi join wanted_limits using (limit_id)
    left join (from derived.sections join derived.runs using (run)) as first on first.section = first_run
    join (from derived.sections join derived.runs using (run)) as second on second.section = second_run
),
gaps as (
    select limit_id, min(abs(around_the_clock(b.departure_s + second.lag_s - a.departure_s
        - first.lag_s)))::integer as gap_s
    from named
    join ingested.stop_times as a on (a.trip, a.stop) = (first.trip, named.stop)
    join ingested.stop_times as b on (b.trip, b.stop) = (second.trip, named.stop)
    where a.next_stop = b.next_stop
    group by all
)
select
    limit_id, rule, low_s, high_s, clear_s, station_name as station, stations.station as station_number, gap_s,
    around_the_clock(second.start_s - first.end_s)::integer as layover_s,
    first.trip_id as first_trip_id, first.line as first_line, first.start_s - first.zone_s as first_start_s,
    second.trip_id as second_trip_id, second.line as second_line, second.start_s - second.zone_s as second_start_s
from named
left join gaps using (limit_id)
left join derived.stations using (stop)
order by limit_id;
