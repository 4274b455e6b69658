-- From format 3 to format 4. Its new tables come from their own files.
alter table retiming_proposals add column if not exists can_make_percent double;
alter table retiming_proposals add column if not exists recovery_s integer;
alter table retiming_proposals add column if not exists usual_recovery_s integer;
alter table kept.approved add column if not exists edits json;

insert into edits
with found as (
    select plan_id, proposal, 'shift' as kind, trip_id, departure_before_s, line, shift_s as seconds, -1 as place,
        concat('leaves ', abs(shift_s), ' s ', if(shift_s > 0, 'later', 'earlier')) as description, json_object() as more
    from shifts where shift_s <> 0
    union all
    select plan_id, holds.proposal, 'hold', trip_id, departure_before_s, shifts.line, hold_s, stop_sequence,
        concat('stands ', hold_s, ' s longer at ', station), json_object('call', json_array(stop_id, stop_sequence))
    from holds join shifts using (plan_id, trip_id)
)
select
    plan_id, row_number() over (partition by plan_id order by trip_id, departure_before_s, place), proposal, kind, trip_id,
    printf('%02d:%02d:%02d', departure_before_s // 3600, departure_before_s // 60 % 60, departure_before_s % 60),
    line, seconds, description,
    json_merge_patch(json_object('kind', kind, 'trip', json_array(trip_id, departure_before_s), 'seconds', seconds), more)
from found;
