-- One row is a trip with its two ends. Trips of one route and direction that make the same calls share a pattern.
-- A hash of several values is close to their xor, so summed as it is, it would not tell a trip from its reverse.
create temp table trip_ends as
with summed as (
    select
        trip,
        bit_xor(hash((position::bigint << 34) + (stop::bigint << 2) + 2 * boards::integer
            + alights::integer)) as calls_hash,
        any_value(arrival_s) filter (position = 0) as first_arrival_s,
        any_value(departure_s) filter (position = 0) as start_s,
        arg_max(arrival_s, position) as end_s,
        arg_max(departure_s, position) as last_departure_s,
        any_value(stop) filter (position = 0) as first_stop,
        any_value(stop) filter (position = 1) as second_stop,
        arg_max(stop, position) filter (next_stop is not null) as last_but_one_stop,
        arg_max(stop, position) as last_stop,
        bit_xor(hash((position::bigint << 32) + stop)) as stops_hash,
        bit_xor(hash(hash(position, stop, arrival_s, departure_s))) as times_hash,
        count(*) filter (is_timepoint) as timepoints,
        count(*) filter (is_timepoint and departure_s % 60 = 0) as whole_timepoints
    from ingested.stop_times
    group by trip
)
select summed.*, min(trip) over (partition by route_id, direction_id, calls_hash) as pattern
from summed join ingested.trips using (trip);

create temp table run_starts as
with listed as (
    select distinct trip, unnest(range(start_s, end_s, headway_s))::integer as start_s from ingested.frequencies
)
select
    trip,
    listed.start_s is not null as is_frequency,
    coalesce(listed.start_s - trip_ends.start_s, 0) as lag_s
from trip_ends left join listed using (trip);
