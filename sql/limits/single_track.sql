-- reads: derived.stations, found_limits, stretches, track_passes
-- Where opposing trains never meet on a stretch today, or it is named as single, each still enters it only after the
-- last opposing one has left.
create temp table opposed as
with in_turn as (
    select *, {came_s: came_s, run: run, stop: to_stop, offset_s: offset_s} as own
    from track_passes where is_named_single is not false
),
paired as (
    select *, if(is_up, max(own) filter (not is_up) over so_far, max(own) filter (is_up) over so_far) as other
    from in_turn
    window so_far as (partition by part, timeline
        order by left_s, came_s, run rows between unbounded preceding and 1 preceding)
)
select *, left_s - other.came_s as margin_s
from paired
where other is not null
qualify is_named_single or if(is_night, min(margin_s) over (partition by part),
    min(margin_s) over (partition by part, timeline)) >= 0;

insert into found_limits (first_run, second_run, low_s, high_s, rule, stop, first_call, second_call)
select distinct
    other.run, run, least(0, getvariable('meet_margin_s') - margin_s), null, 'single track', from_stop,
    arrival_at(other.stop), departure_at(from_stop)
from opposed where not is_night or offset_s <> other.offset_s;

-- One row is a stretch that is kept as single track, with its pairs of opposing runs.
create table derived.single_track as
select
    a.station_name as from_station, b.station_name as to_station,
    coalesce(stretches.is_named_single, false) as is_named,
    min(margin_s) as least_margin_s, list(distinct [other.run, run]) as meets
from opposed join stretches using (part) join derived.stations as a on a.stop = low
join derived.stations as b on b.stop = high
where not is_night
group by part, from_station, to_station, is_named
order by from_station, to_station, part;
