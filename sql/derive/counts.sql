-- reads: derived.choices, derived.connections, derived.demand, derived.onward_calls, feeder_calls
-- One row is a connection's passengers in a window. A count that fits several connections is split equally among
-- those that the timetable serves best: with feeder and onward runs, else with feeder runs alone. People count by the
-- clock, so a count at 01:00 is also brought by the runs that the feed lists at 25:00, and the other way round.
create temp table offered as
with reach as (
    select min(arrival_s) as first_s, max(arrival_s) as last_s from feeder_calls
)
select
    demand.rowid as demand_row, demand.* replace (start_s + later_s as start_s, end_s + later_s as end_s), later_s,
    connection, from_side, to_side, reason
from derived.demand
join derived.choices using (choice)
left join derived.connections using (connection),
reach, (values (0), (86400), (-86400)) as days(later_s)
where later_s = 0 or (
    file is not null and if(later_s > 0, demand.end_s <= 86400, demand.start_s >= 86400)
    and demand.start_s + later_s <= last_s and demand.end_s + later_s > first_s
);

create table derived.counts as
with feeders as (
    select service_date, from_side, start_s, end_s, count(*) as feeders
    from (select distinct service_date, from_side, start_s, end_s from offered)
    join feeder_calls using (service_date)
    where side = from_side and arrival_s >= start_s and arrival_s < end_s
    group by all
),
gaps as (
    select
        service_date, side, departure_s,
        departure_s - arrival_s as dwell_s,
        departure_s - lag(departure_s) over (partition by service_date, side order by departure_s) as gap_s
    from derived.onward_calls
),
onward as (
    select
        service_date, to_side, start_s, end_s,
        median(gap_s) filter (departure_s < end_s) as headway_s,
        median(dwell_s) filter (departure_s < end_s) as dwell_s,
        true as has_onward
    from (select distinct service_date, to_side, start_s, end_s from offered)
    join gaps using (service_date)
    where side = to_side and departure_s >= start_s and departure_s < end_s + getvariable('longest_wait_s')
    group by service_date, to_side, start_s, end_s
),
ranked as (
    select *, 2 * (feeders is null)::integer + (has_onward is null)::integer as lacks
    from offered
    left join feeders using (service_date, from_side, start_s, end_s)
    left join onward using (service_date, to_side, start_s, end_s)
    where later_s = 0 or feeders is not null
),
best_served as (
    from ranked semi join (select demand_row, min(lacks) as lacks from ranked group by all) using (demand_row, lacks)
),
by_connection as (
    select demand_row, coalesce(connection, -1) as share, sum(feeders) as all_feeders from best_served group by all
),
by_row as (
    select demand_row, count(*) as shares from by_connection group by all
)
select
    (row_number() over (order by service_date, connection, start_s, demand_row) - 1)::integer as count_id,
    service_date, connection, start_s, end_s,
    passengers / shares * coalesce(feeders / all_feeders, 1) as passengers,
    coalesce(feeders, 0) as feeders,
    coalesce(headway_s, getvariable('longest_wait_s')) as headway_s,
    coalesce(dwell_s, 0) as dwell_s,
    file, file_row,
    if(feeders is null, coalesce(reason, 'no feeder run arrives in the window'), null) as unserved_because
from (select *, coalesce(connection, -1) as share from best_served) join by_connection using (demand_row, share)
join by_row using (demand_row)
order by count_id;
