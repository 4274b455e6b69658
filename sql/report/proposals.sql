-- One row is a proposal with its runs, before and after.
with listed as (
    select
        proposal,
        list([line, towards, station_name, service_id, departure_before, departure_after] order by departure_before_s, trip_id, nth) as timetable
    from syncline.shifts
    join derived.directions using (line, direction)
    join ingested.stops on stop_id = first_stop_id
    join derived.stations using (stop)
    where plan_id = $plan_id
    group by proposal
)
select
    proposal, runs, round(coalesce(saved_s, -expected_cost_change), 3) as gain, clock_saved_s, sentence, who_loses, assumes, layovers, vehicle_hours_change, driver_hours_change,
    timetable[:300] as timetable
from syncline.proposals join listed using (proposal)
where plan_id = $plan_id
order by proposal;
