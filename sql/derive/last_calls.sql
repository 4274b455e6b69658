-- reads: derived.day_runs, derived.held_calls, side_calls
-- One row is a side's last arrival and last departure on a date.
create table derived.last_calls as
with calls as (
    select service_date, side, boards, alights, arrival_s, departure_s, coalesce(arriving, run) as arriving,
        coalesce(leaving, run) as leaving
    from side_calls join derived.day_runs using (run)
    left join derived.held_calls using (run, stop, arrival_s, departure_s)
)
select
    service_date, side,
    max({'time_s': arrival_s, 'section': arriving}) filter (alights) as arrival,
    max({'time_s': departure_s, 'section': leaving}) filter (boards) as departure
from calls group by all;
