-- One row is an interchange on a date, with the stations that its connections lead to. Namesakes are told
-- apart by their lines.
with reached as (
    select
        feeder.station_id,
        list(distinct onward.station_id order by onward.station_id) as onward_ids,
        string_agg(distinct feeder.line, ', ' order by feeder.line) as lines
    from derived.connections
    join derived.sides as feeder on feeder.side = from_side
    join derived.sides as onward on onward.side = to_side
    group by all
)
select
    service_date::varchar as date, station_id, onward_ids, station as name,
    if(count(*) over (partition by service_date, station) > 1, station || ' (' || lines || ')', station) as station,
    round(passengers, 1) as passengers, round(cost_before, 1) as before, round(cost_after, 1) as after,
    round(mean_wait_before_s) as wait_before, round(mean_wait_after_s) as wait_after
from syncline.cost_by_station join reached using (station_id)
where plan_id = $plan_id
order by date, passengers desc, station_id;
