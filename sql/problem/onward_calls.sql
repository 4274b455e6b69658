-- One row is a run that people can change to.
with calls as (
    select *, 0 as own_list, 0 as further_s from derived.onward_calls
    union all by name
    from derived.own_calls
)
select side_number as side, coalesce(section, run) as section, stop, arrival_s - further_s as arrival_s,
    departure_s - further_s as departure_s, further_s
from (select * rename (side as to_side), (departure_s + 86400) % 86400 as day_s from calls)
join derived.side_numbers using (service_date, to_side, own_list)
left join derived.held_departures using (run, stop, day_s)
order by side_number, departure_s, arrival_s, run;
