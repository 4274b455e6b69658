-- One row is a station of a line, with the people who change to or from that line there.
select station_id, line, round(sum(passengers)) as changing
from (
    select unnest([from_side, to_side]) as side, passengers from derived.counts
    join derived.connections using (connection)
)
join derived.sides using (side)
group by all;
