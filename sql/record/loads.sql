-- Stores one date's loads, which are given as `by_trip` and `by_stretch`.
insert into syncline.trip_loads by name
select
    getvariable('plan_id') as plan_id, getvariable('comparison_id') as comparison_id,
    getvariable('date') as service_date, clock_text(start_s) as start,
    * replace (
        nullif(change, '') as change,
        if(isfinite(capacity), capacity, null) as capacity,
        if(if(change = 'removed', peak_load_before, peak_load_after) > 0, peak_stop_id, null) as peak_stop_id,
        if(if(change = 'removed', peak_load_before, peak_load_after) > 0, peak_stop, null) as peak_stop
    )
from by_trip
order by line, towards, start_s, trip_id;

insert into syncline.line_loads by name
select
    getvariable('plan_id') as plan_id, getvariable('comparison_id') as comparison_id,
    getvariable('date') as service_date, dense_rank() over (partition by line, towards order by stretch) as position,
    * exclude (stretch)
from by_stretch
order by stretch, hour;
