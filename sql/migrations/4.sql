-- From format 3 to format 4. Its new tables come from their own files.
alter table retiming_proposals add column if not exists can_make_percent double;
alter table retiming_proposals add column if not exists recovery_s integer;
alter table retiming_proposals add column if not exists usual_recovery_s integer;
