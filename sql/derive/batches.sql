-- One row is a batch: an equal share of a count, brought by one feeder run that arrives in the count's window.
-- DuckDB numbers rows in the order in which they come, which spares a second sort.
create table derived.batches as
with in_order as (
    select counts.service_date, count_id, connection, run as feeder_run, arrival_s, passengers / feeders as passengers
    from derived.counts
    join derived.connections using (connection)
    join feeder_calls on side = from_side and feeder_calls.service_date = counts.service_date
    where arrival_s >= start_s and arrival_s < end_s
    order by counts.service_date, to_side, arrival_s + walk_s, count_id, run
)
select (row_number() over () - 1)::integer as batch, * from in_order;
