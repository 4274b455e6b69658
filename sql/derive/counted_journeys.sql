-- reads: derived.batches, derived.connections, derived.journeys, derived.onward_calls, derived.place_stops
-- reads: derived.places, derived.runs, derived.stations
-- Counts say nothing of where people come from or go. So that any timetable can be judged by them, each counted
-- passenger travels from the feeder's stop before the interchange to the onward line's stop after it.
create temp table counted_journeys as
with onward as (
    select side as to_side, mode(next_stop order by next_stop) as destination
    from derived.onward_calls join derived.runs using (run) join ingested.stop_times using (trip, stop)
    where next_stop is not null group by all
)
select service_date, earlier.stop as origin, destination, greatest(earlier.departure_s + lag_s, 0) // 3600 as hour,
    passengers
from derived.batches
join derived.connections using (connection)
join onward using (to_side)
join derived.runs on run = feeder_run
join ingested.stop_times as earlier
    on earlier.trip = runs.trip and earlier.next_stop = batches.stop
        and earlier.next_arrival_s + lag_s = batches.arrival_s;

insert into derived.place_stops
select row_number() over (order by stop) - 1, stop
from (select distinct unnest([origin, destination]) as stop from counted_journeys);

insert into derived.places
select place, stop_id, station_name from derived.place_stops join ingested.stops using (stop)
join derived.stations using (stop);

insert into derived.journeys (service_date, origin, destination, hour, riders, is_assumed)
select service_date, here.place, there.place, hour, sum(passengers order by passengers), false
from counted_journeys
join derived.place_stops as here on here.stop = origin
join derived.place_stops as there on there.stop = destination
where origin <> destination
group by all;
