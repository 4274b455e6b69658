-- One row is a frequency-based trip with a run that moves: its rows, and each of its runs' start and shift.
with trips as (
    select trip, list(start_s - zone_s order by nth) as starts, list(coalesce(shift_s, 0) order by nth) as shifts
    from derived.runs left join (select section as run, shift_s from moved) using (run)
    where is_frequency
    group by trip
    having count(shift_s) > 0
),
rows as (
    select trip, list([file_line, start_s, end_s, headway_s] order by start_s, file_line) as rows
    from ingested.frequencies
    group by trip
)
select starts, shifts, rows from trips join rows using (trip) order by trip;
