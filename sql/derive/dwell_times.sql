-- reads: period_runs
-- One row is a line and direction at a stop, over the runs that start in the periods of a date.
create table derived.dwell_times as
with dwells as (
    select service_date, line, direction, stop, median(departure_s - arrival_s) as dwell_s, count(*)::integer as calls
    from period_runs join ingested.stop_times using (trip)
    group by all
)
select service_date, line, direction, stop_id, stop_name, dwell_s, calls from dwells join ingested.stops using (stop);
