-- One row is a time zone of the feeds. One that is not known counts as the first agency's.
create temp table zones as
select (row_number() over (order by name))::integer as zone, name
from (select getvariable('zone') as name union select time_zone from ingested.routes
    where time_zone in (select name from pg_timezone_names()));

-- One row is a trip's call. A place is a line's direction at a stop.
create temp table scheduled_calls as
select
    trip, trip_id, position, stop_sequence, stop_id, coalesce(parent_id, stop_id) as station_id, arrival_s, departure_s,
    is_frequency, line, direction, coalesce(zone, (select zone from zones where name = getvariable('zone'))) as zone,
    dense_rank() over (order by line, direction, stop_id)::integer as place
from ingested.stop_times
join (select trip, trip_id, route_id, line, direction, is_frequency from derived.runs where nth = 0) using (trip)
join ingested.routes using (route_id)
left join zones on name = time_zone
join ingested.stops using (stop);

-- One row is a date in a zone, with the instant from which its times count, and how far the clocks change around it.
create temp table day_starts as
with days as (
    select zone, day::date as date, epoch(timezone(name, day + interval 12 hour))::bigint - 43200 as zero_s
    from zones, range(timestamp '2000-01-01', timestamp '2100-01-01', interval 1 day) as calendar(day)
)
select
    *, lag(zero_s) over in_order + 86400 - zero_s as morning_change_s,
    zero_s + 86400 - lead(zero_s) over in_order as night_change_s
from days
window in_order as (partition by zone order by date);

-- Clock times are on the wall, and the others are instants.
create or replace temp macro on_the_wall(actual) as
    case
        when strlen(actual) < 9 or actual[3] = ':' then coalesce(epoch(try_cast(if(contains(actual, ':'), actual,
            null) as interval)), try_cast(actual as double))
        when actual[5] = '-' and not regexp_matches(actual[14:], '[Zz+-]|UTC') then epoch(try_cast(actual as timestamp))
    end;

create or replace temp macro instant(actual) as
    if(actual[5] = '-', epoch(try_cast(actual as timestamptz)),
        try_cast(actual as double) / if(strlen(split_part(actual, '.', 1)) > 11, 1000, 1));

-- Some archives date a night's trip by the calendar, and so put it a day out.
create or replace temp macro on_its_day(apart_s) as if(abs(abs(apart_s) - 86400) < 21600, around_the_clock(apart_s),
    apart_s);

create or replace temp macro decimal_number(cell) as try_cast(replace(cell, ',', '.') as double);
