-- Cuts each run that may be retimed half way before each of its calls, so that a call's arrival and departure move as
-- one.
create or replace table derived.sections as
select section, run, first_position::double as first_position, first_sequence::double as first_sequence
from derived.sections
union all
select (select count(*) from derived.runs) - 1 + row_number() over (order by run, position), run, position - 0.5,
    stop_sequence - 0.5
from derived.runs semi join moving_services using (service_id) join ingested.stop_times using (trip)
where position > 0 and not is_frequency;
