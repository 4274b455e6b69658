-- Short statements of the ingest stage.

-- name: start
create schema ingested;

-- name: frequency_runs
select coalesce(sum(ceil((end_s - start_s) / headway_s)), 0) from ingested.frequencies;

-- name: drop_blank_counts
delete from ingested.count_rows where passengers is null and problem is null;

-- name: bad_counts
select file, file_row, problem from ingested.count_rows where problem is not null;

-- name: validity
from ingested.feed_info;
