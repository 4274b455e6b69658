-- One row is a retiming: running times that were set from measured days.
create table retimings (
    retiming_id integer,  -- The retiming, numbered in order
    created_at timestamp,  -- When it was made, in UTC
    version varchar,  -- The version of Syncline that made it
    feed varchar,  -- Where the feed came from
    feed_sha256 varchar,  -- The hash of the feed's zip
    on_time_before_percent double,  -- The calls at timepoints that were on time
    on_time_after_percent double,  -- The same with the new times, each day judged by times that were fitted to the others
    settings json,  -- Every setting
    summary json  -- The summary, as the command line prints it
);
