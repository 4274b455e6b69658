-- reads: derived.day_runs, derived.runs, derived.stations, pulse_meets
-- One row is a hub with a pulse on the planned dates: its lines, and how often they meet.
with planned as (
    from pulse_meets
    where feeder_run in (select run from derived.day_runs) and onward_run in (select run from derived.day_runs)
)
select
    station_name as station, list(distinct line order by line) as lines,
    count(distinct pulse_s) as times, count(distinct (feeder_run, onward_run)) as meets
from planned join derived.runs on run = onward_run join derived.stations on stop = hub
group by hub, station_name
order by meets desc, station, hub;
