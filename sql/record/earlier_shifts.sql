-- One row is a planned run with its shift in an earlier plan. A run is known by its route, first stop and departure,
-- since ids often change between feeds; failing that by its trip's id, where it was retimed a little. A run that the
-- agency has given its new time already has no shift.
with earlier as (
    from syncline.shifts where plan_id = $plan_id
),
planned as (
    select runs.* replace (start_s - zone_s as start_s), stop_id as first_stop_id
    from derived.runs semi join derived.day_runs using (run) join ingested.stops on stop = first_stop
),
matches as (
    select run, earlier.*, abs(start_s - departure_before_s) as distance_s
    from planned join earlier using (trip_id, route_id)
    where if(is_frequency, start_s = departure_before_s, abs(start_s - departure_before_s) <= 900)
        and (start_s <> departure_after_s or shift_s = 0)
    union all
    select run, earlier.*, 1000
    from planned join earlier using (route_id, first_stop_id)
    where start_s = departure_before_s and earlier.trip_id not in (select trip_id from derived.runs)
)
select section, (any_value(shift_s) + coalesce(sum(hold_s), 0))::integer as shift_s
from (select run, unnest(arg_min({'trip_id': trip_id, 'shift_s': shift_s}, (distance_s, trip_id, nth))) from matches
    group by run) as best
join derived.sections using (run)
left join syncline.holds on holds.plan_id = $plan_id and holds.trip_id = best.trip_id
    and stop_sequence <= first_sequence
group by section
order by section;
