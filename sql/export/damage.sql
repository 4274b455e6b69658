-- One row is a difference between the feeds other than a whole run moved in time.
select 'file changed' as rule, 'stop_times.txt differs beyond its times' || coalesce(', from line ' || min(damaged_line), '') as detail
from trip_changes
having bool_or(is_damaged)
union all
select 'running time changed', concat('the times of trip ''', trip_id, ''' do not move as one')
from trip_changes
where ((least_s <> most_s and trip_id not in (select trip_id from found_holds)) or is_unreadable) and not (select bool_or(is_damaged) from trip_changes)
union all
select 'file changed', concat('stop_times.txt changes trip ''', trip_id, ''', which has no run that could move')
from trip_changes anti join derived.runs using (trip_id)
where least_s <> 0 and not is_damaged
union all
select distinct 'run added or lost', concat('trip ''', trip_id, ''' has another number of runs')
from found_shifts
where shift_s is null
order by all;
