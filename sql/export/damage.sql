-- One row is a trip that differs between the feeds other than by being moved in time, or held.
create or replace temp table unmatched_trips as
select
    trip_id, 'run added or lost' as rule,
    case
        when trip_id not in (select trip_id from ingested.stop_time_text where trip_id is not null) then 'is new'
        when trip_id not in (select trip_id from adjusted_stop_times where trip_id is not null) then 'is cancelled'
        else 'calls at other stops'
    end as what
from trip_changes where is_damaged and trip_id is not null
union all
select trip_id, 'running time changed', 'has times that do not move as one'
from trip_changes
where ((least_s <> most_s and trip_id not in (select trip_id from found_holds)) or is_unreadable) and not is_damaged
union all
select trip_id, 'file changed', 'has new times in stop_times.txt, but never runs'
from trip_changes anti join derived.runs using (trip_id)
where least_s <> 0 and not is_damaged
union all
select distinct trip_id, 'run added or lost', 'departs another number of times' from found_shifts where shift_s is null;
