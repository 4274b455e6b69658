-- Stores what was derived under the number of the plan that rests on it.
insert into syncline.line_routes by name
select getvariable('plan_id') as plan_id, line, route_id, mode, may_move
from derived.routes join ingested.routes using (route_id)
order by line, route_id;

insert into syncline.line_parameters by name
select getvariable('plan_id') as plan_id, span_text(period_start_s, period_end_s) as period, *
from derived.line_parameters
order by service_date, period_start_s, line, direction;

insert into syncline.dwell_times by name
select getvariable('plan_id') as plan_id, * from derived.dwell_times order by service_date, line, direction, stop_id;

insert into syncline.connections by name
select
    getvariable('plan_id') as plan_id, service_date, connection as connection_id, feeder.station_id, feeder.station,
    feeder.stop_id as from_stop_id, feeder.route_id as from_route_id, feeder.line as from_line,
    feeder.direction as from_direction, feeder.towards as from_towards,
    onward.station as to_station, onward.stop_id as to_stop_id, onward.route_id as to_route_id, onward.line as to_line,
    onward.direction as to_direction, onward.towards as to_towards,
    walk_s, walk_source, weight
from (select distinct service_date, choice from derived.demand)
join derived.choices using (choice)
join derived.connections using (connection)
join derived.sides as feeder on feeder.side = from_side
join derived.sides as onward on onward.side = to_side
group by all
order by service_date, connection;

insert into syncline.transfer_counts by name
select
    getvariable('plan_id') as plan_id, service_date, connection as connection_id, start_s, end_s,
    span_text(start_s, end_s) as hours, passengers, getvariable('demand') as demand
from derived.counts
where feeders > 0;

insert into syncline.unserved_counts by name
select
    getvariable('plan_id') as plan_id, service_date, connection as connection_id, start_s, end_s,
    span_text(start_s, end_s) as hours, passengers, file, file_row, unserved_because as reason
from derived.counts
where feeders = 0;
