-- One row is a piece of an input feed's zip, kept so that its plans can be exported again.
create table kept.feeds (
    feed_sha256 varchar,  -- The hash of the whole zip
    piece integer,  -- The piece's place in it
    bytes blob  -- The piece
);
