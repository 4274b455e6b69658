-- Stores the day's last connections, from the given `changed_calls`. One whose trip is cancelled is left out.
insert into syncline.last_connections
with lasts as (
    select service_date, side, arrival.time_s as arrival_s, departure.time_s as departure_s, a.run as comes,
        b.run as leaves
    from derived.last_calls
    left join derived.sections as a on a.section = arrival.section
    left join derived.sections as b on b.section = departure.section
),
ends as (
    select
        feeder.service_date, connection, from_side, to_side, walk_s, feeder.arrival_s, onward.departure_s,
        feeder.arrival_s + coalesce(min(early.arrival_shift_s), 0) as new_arrival_s,
        onward.departure_s + coalesce(max(late.departure_shift_s), 0) as new_departure_s
    from derived.connections
    join lasts as feeder on feeder.side = from_side
    join lasts as onward on onward.side = to_side and onward.service_date = feeder.service_date
    left join changed_calls as early on (early.run, early.arrival_s) = (feeder.comes, feeder.arrival_s)
    left join changed_calls as late on (late.run, late.departure_s) = (onward.leaves, onward.departure_s)
    where not exists (from changed_runs where not is_running and run in (feeder.comes, onward.leaves))
    group by feeder.service_date, connection, from_side, to_side, walk_s, feeder.arrival_s, onward.departure_s
)
select
    getvariable('plan_id'), service_date, connection, feeder.station, feeder.line, feeder.towards, onward.line,
    onward.towards,
    clock_text(new_arrival_s), clock_text(new_departure_s), departure_s - arrival_s - walk_s,
    new_departure_s - new_arrival_s - walk_s as slack_s, slack_s >= 0
from ends join derived.sides as feeder on feeder.side = from_side join derived.sides as onward on onward.side = to_side
where slack_s is not null
order by service_date, connection;
