-- One row is a limit in the words of the feed.
select
    limit_id, rule, low_s, high_s, clear_s, station_name as station,
    first.trip_id as first_trip_id, first.line as first_line, clock_text(first.start_s - first.zone_s) as first_start,
    second.trip_id as second_trip_id, second.line as second_line, clock_text(second.start_s - second.zone_s) as second_start
from derived.limits
semi join wanted_limits using (limit_id)
left join derived.stations using (stop)
left join (from derived.sections join derived.runs using (run)) as first on first.section = first_run
join (from derived.sections join derived.runs using (run)) as second on second.section = second_run
order by limit_id;
