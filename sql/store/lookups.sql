-- Short statements about the database file.

-- name: detach
use memory;
detach syncline;

-- name: format
select version from syncline_format;

-- name: temporary_tables
select if(table_type = 'VIEW', 'view', 'table'), table_name from information_schema.tables where table_catalog = 'temp';

-- name: derived_tables
select if(temporary, table_name, 'derived.' || table_name)
from duckdb_tables() where database_name = 'temp' or (database_name = 'memory' and schema_name = 'derived');

-- name: working_tables
select table_name from duckdb_tables() where database_name = 'memory' and schema_name = $schema order by 1;

-- name: drop_working_tables
drop schema if exists syncline.derived cascade;
drop schema if exists syncline.ingested cascade;
create schema syncline.ingested;
create table syncline.ingested.faults as from memory.ingested.faults;

-- name: has_feed
select count(*) from syncline.kept.feeds where feed_sha256 = $sha256;

-- name: keep_piece
insert into syncline.kept.feeds values ($sha256, $piece, $bytes);

-- name: pieces
select bytes from syncline.kept.feeds where feed_sha256 = $sha256 order by piece;

-- name: known_download
from syncline.kept.downloads semi join syncline.kept.feeds using (feed_sha256) where url_sha256 = $url_sha256;

-- name: note_download
delete from syncline.kept.downloads
where url_sha256 = getvariable('download')[1] or feed_sha256 not in (select feed_sha256 from syncline.kept.feeds);
insert into syncline.kept.downloads select found[1], found[2], found[3], found[4], found[5]
from (select getvariable('download') as found);

-- name: inputs
select input_id, notes from syncline.kept.inputs
where input_id = coalesce($input_id, (select max(input_id) from syncline.kept.inputs));

-- name: next_input_id
select coalesce(max(input_id), 0) + 1 from syncline.kept.inputs;

-- name: note_input
update syncline.kept.inputs set notes = $notes where input_id = $input_id;

-- name: plan_ids
select plan_id from syncline.plans order by 1;

-- name: plan
from syncline.plans where plan_id = $plan_id;

-- name: plan_with_output
select max(plan_id) from syncline.plans where output_content_sha256 = $sha256 and runs_moved > 0;

-- name: note_output
update syncline.plans set output_sha256 = $sha256, output_content_sha256 = $content_sha256, summary = $summary
where plan_id = $plan_id;

-- name: forget_inputs
delete from syncline.kept.inputs
where input_id < (select max(input_id) from syncline.kept.inputs)
    and input_id not in (select coalesce(input_id, 0) from syncline.plans);
delete from syncline.kept.feeds
where feed_sha256 not in (
    select feed_sha256 from syncline.plans
    union select notes ->> 'feed_sha256' from syncline.kept.inputs
    union select unnest(notes ->> '$.met[*][1]') from syncline.kept.inputs
);

-- name: start_job
insert into syncline.jobs
select coalesce(max(job_id), 0) + 1, $now, null, 'interrupted', null, 'it did not finish' from syncline.jobs
returning job_id;

-- name: end_job
update syncline.jobs set seconds = $seconds, status = $status, plan_id = $plan_id, cause = $cause
where job_id = $job_id;

-- name: forget_jobs
delete from syncline.jobs where job_id <= $last;

-- name: output
from syncline.kept.outputs semi join syncline.plans using (plan_id) where list_contains($names, output);

-- name: is_jobs_output
select exists (from syncline.kept.outputs where list_contains($names, output) and run_at is not null)
    or exists (from syncline.plans where list_contains($names, settings ->> 'out'));

-- name: forget_output
delete from syncline.kept.outputs
where list_contains($names, output) or plan_id not in (select plan_id from syncline.plans);

-- name: newest_plan
select plan_id from syncline.plans where $with_trials or not is_trial
order by input_id desc nulls last, plan_id desc limit 1;

-- name: latest_jobs_plan
select arg_max(plan_id, run_at) from syncline.kept.outputs;

-- name: note_trial
update syncline.plans set is_trial = true where plan_id = $plan_id;

-- name: memory_bytes
select sum(memory_usage_bytes) from duckdb_memory();

-- name: next_comparison_id
select coalesce(max(comparison_id), 0) + 1 from syncline.comparisons;
