-- One row is a comparison of two feeds, or of two dates.
create table comparisons (
    comparison_id integer,  -- The comparison, numbered in order
    created_at timestamp,  -- When it was made, in UTC
    version varchar,  -- The version of Syncline that made it
    old_feed varchar,  -- Where the old feed came from
    new_feed varchar,  -- Where the new feed came from
    old_feed_sha256 varchar,  -- The hash of the old feed's zip
    new_feed_sha256 varchar,  -- The hash of the new feed's zip
    riders double,  -- The riders who have a way in the old feed
    saved_s double,  -- Their mean gain in weighted seconds
    clock_saved_s double,  -- The same in seconds on the clock
    lose_their_way double,  -- Those of them who have no way in the new feed
    settings json,  -- Every setting
    summary json  -- The summary, as the command line prints it
);
