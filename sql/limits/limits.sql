-- reads: derived.lines, derived.runs, derived.sections, moving_services, section_limits
-- One row is a limit: low_s <= shift of second_run - shift of first_run <= high_s. A null bound is open, and no first
-- run means the clock. Where there is a clear_s, high_s is zero, and a difference of clear_s or more is allowed too.
-- For a search, limits that no allowed shifts could break are left out. Edits may go further, and may move a run's
-- calls apart, so for them all limits stay, each with its calls.
create table derived.limits as
with reach as (
    select if(getvariable('for_edits'), 86400, 2 * max(max_shift_s)) as reach_s from derived.lines
),
moving as (
    select section from derived.sections join derived.runs using (run) semi join moving_services using (service_id)
),
tightest as (
    select
        first_run, second_run, rule,
        if(getvariable('for_edits'), section_limits.first_call, null) as first_call,
        if(getvariable('for_edits'), section_limits.second_call, null) as second_call,
        max(low_s) as low_s,
        min(high_s) as high_s,
        (min((coalesce(-low_s, 0)::bigint << 32) + stop) & 4294967295)::integer as stop,
        max(clear_s) as clear_s
    from section_limits, reach
    where first_run is distinct from second_run
        and (first_run is null or low_s > -reach_s or high_s < reach_s)
        and (first_run in (from moving) or second_run in (from moving) or rule = 'not a planned day')
    group by all
)
select (row_number() over (order by second_run, first_run, rule, first_call, second_call) - 1)::integer as limit_id, *
from tightest
order by limit_id;
