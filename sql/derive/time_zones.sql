-- reads: derived.runs
-- Puts the runs of a time zone on the clock of the feed's first agency. `zone_s` leads back to their own.
update derived.runs set
    zone_s = $seconds, lag_s = lag_s + $seconds, first_arrival_s = first_arrival_s + $seconds,
    start_s = start_s + $seconds, end_s = end_s + $seconds, last_departure_s = last_departure_s + $seconds
where route_id in (select route_id from ingested.routes where time_zone = $zone);
