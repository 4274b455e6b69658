-- One row is an event of one of the `hops` on one of the `days`. A trip stands for its copies under other ids, and a
-- call's arrival or departure for the other, if only one was seen.
with seen as (
    select
        list_position($days::date[], service_date) - 1 as day, route_id, timetable, position,
        median(coalesce(arrival_late_s, departure_late_s)) as arrival_late_s,
        median(coalesce(departure_late_s, arrival_late_s)) as departure_late_s
    from ingested.measured_calls join derived.runs using (trip)
    where day is not null
    group by all
),
own as (
    select hop, route_id, timetable, position from hops join derived.runs using (run)
    where later = 0 and not is_frequency
)
select day, hop, 0 as side, departure_late_s as late_s from own join seen using (route_id, timetable, position)
where late_s is not null
union all
select day, hop, 1, arrival_late_s from (select * replace (position + 1 as position) from own)
join seen using (route_id, timetable, position)
where arrival_late_s is not null;
