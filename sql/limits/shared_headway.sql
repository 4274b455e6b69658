-- reads: derived.patterns, derived.runs, found_limits, timelines
-- Bus routes that take turns on a street keep nearly their gaps, as the trips of one route do. They take turns where
-- five buses in a row come at about even gaps: the longest is at most one and a half times the shortest.
insert into found_limits (first_run, second_run, low_s, high_s, rule, stop)
with bus_hops as (
    select stop, next_stop, route_id, trip, position, next_arrival_s - departure_s as riding_s
    from derived.patterns
    join ingested.trips on trip = pattern
    join ingested.routes using (route_id)
    join ingested.stop_times using (trip)
    where next_stop is not null and not on_track and getvariable('keep_shared_headways')
),
segments as (
    select
        (row_number() over ())::integer as segment, stop, next_stop, list_sort(list(distinct route_id)) as routes,
        avg(riding_s) as riding_s, min((trip, position)) as place
    from bus_hops
    group by stop, next_stop
    having len(routes) > 1
),
-- A street is five minutes' ride or more that the same routes share. They may part and join again, so its gaps are
-- taken at both ends.
streets as (
    select unnest([arg_min(segment, place), arg_max(segment, place)]) as part
    from segments
    group by routes
    having sum(riding_s) >= 5 * 60
),
buses as (
    select segment as part, stop, route_id, run, service_id, departure_s + lag_s as left_s
    from (from segments where segment in (from streets))
    join ingested.stop_times using (stop, next_stop)
    join derived.runs using (trip)
    anti join (from ingested.frequencies where not is_exact) using (trip)
),
gaps as (
    select
        stretch(timeline, part) as stretch, stop, run, left_s,
        lag(run) over in_order as previous_run,
        route_id <> lag(route_id) over in_order as is_other_route,
        left_s - lag(left_s) over in_order as gap_s
    from buses join (from own_timelines('buses') where not is_night) using (part, service_id)
    window in_order as (partition by stretch order by left_s, run)
),
rows_of_five as (
    select *,
        count(gap_s) over last_four = 4
            and count(*) filter (is_other_route) over last_four >= 2
            and max(gap_s) over last_four between 1 and 1.5 * min(gap_s) over last_four as ends_even_row
    from gaps
    window last_four as (partition by stretch order by left_s, run rows 3 preceding)
)
select distinct
    previous_run, run, -allowed_gap_change_s(gap_s), allowed_gap_change_s(gap_s), 'shared headway', stop
from rows_of_five
window next_four as (partition by stretch order by left_s, run rows between current row and 3 following)
qualify is_other_route and bool_or(ends_even_row) over next_four;
