-- reads: derived.runs, day_kinds, moving_services, service_days
-- One row is a service on a timeline: a kind of day on which a moving service runs, or a night that joins two days.
-- On a night, the times of the day before have 24 hours taken off. A placement is a service by day, evening or morning.
create temp table timelines as
with touched as (
    select distinct kind from day_kinds join service_days using (service_date)
    semi join moving_services using (service_id)
),
nights as (
    select distinct evening.kind as evening, morning.kind as morning
    from day_kinds as evening
    join day_kinds as morning on morning.service_date = evening.service_date + 1
    where (evening.kind in (from touched) or morning.kind in (from touched))
        and (select max(end_s) - min(start_s) from derived.runs) > 86400 - 7200
),
numbered as (
    select row_number() over (order by evening, morning)::integer as timeline, *
    from (select null::date as evening, kind as morning from touched union all from nights)
),
services as (
    select timeline, service_id, 0 as offset_s, evening is not null as is_night
    from numbered join service_days on service_date = morning
    union all
    select timeline, service_id, -86400, true
    from numbered join service_days on service_date = evening
)
select *, dense_rank() over (order by service_id, is_night, offset_s)::integer as placement from services;

-- One row is a run in a placement. A night has only the runs within two hours of the other day's.
create temp table placed_runs as
select placement, is_night, offset_s, run, trip, service_id, lag_s + offset_s as lag_s
from (select distinct * exclude (timeline) from timelines) join derived.runs using (service_id)
where not is_night
    or (offset_s < 0 and end_s - 86400 > (select min(start_s) - 7200 from derived.runs))
    or (offset_s = 0 and start_s < (select max(end_s) - 86400 + 7200 from derived.runs));

create temp view timeline_runs as from (select timeline, placement from timelines) join placed_runs using (placement);

-- `uses` names a table of parts, such as blocks or platforms, with their services. Timelines that differ only in
-- services that a part does not have are the same to it. One row is a part's service on the first of such timelines.
create or replace temp macro own_timelines(uses) as table
with own as materialized (
    from (select distinct part, service_id from query_table(uses)) join timelines using (service_id)
),
firsts as materialized (
    select part, min(timeline) as timeline, list(timeline) as stands_for
    from (select part, timeline, bit_xor(hash(placement)) as services from own group by all)
    group by part, services
),
found as materialized (
    from own join firsts using (part, timeline)
)
from found;

-- Where a part of a timeline starts on one long clock. DuckDB sorts and joins that far quicker than many small groups.
create or replace temp macro stretch(timeline, part) as (timeline::bigint << 44) + (part::bigint << 20);

create or replace temp macro allowed_gap_change_s(gap_s) as
    greatest(getvariable('gap_change_s'), floor(getvariable('gap_change_share') * gap_s));

-- For two rows with a position: the seconds that the walk between them takes.
create or replace temp macro walk_between_s(a, b) as
    greatest(getvariable('least_walk_s'), round(distance_m(a.lat, a.lon, b.lat, b.lon) / getvariable('walk_m_per_s')));
