-- One row is one of a line's usual courses: its shape, thinned to a point in 70 m or so, or else its stops.
with courses as (
    select line, shape_id, min(trip) as trip
    from derived.runs semi join derived.day_runs using (run)
    join ingested.trips using (trip)
    group by line, shape_id, path
    qualify row_number() over (partition by line order by count(*) desc, min(trip))
        <= if(line in (select line from derived.sides), 4, 1)
),
points as (
    select shape_id, finite_number(shape_pt_sequence) as place, finite_number(shape_pt_lat) as lat,
        finite_number(shape_pt_lon) as lon
    from raw_shapes semi join courses using (shape_id)
    where lat is not null and lon is not null
),
thinned as (
    select *, [floor(lat * 1500), floor(lon * 1500)] as cell
    from points
    qualify cell is distinct from lag(cell) over (partition by shape_id order by place)
),
shapes as (
    select shape_id, list([round(lon, 4), round(lat, 4)] order by place) as points from thinned group by shape_id
),
calls as (
    select trip, list([round(lon, 4), round(lat, 4)] order by position) as points
    from ingested.stop_times semi join courses using (trip) join ingested.stops using (stop)
    where lat is not null and lon is not null
    group by trip
)
select line, coalesce(shapes.points, calls.points, []) as points
from courses left join shapes using (shape_id) left join calls using (trip)
order by line in (select line from derived.sides), line, trip;
