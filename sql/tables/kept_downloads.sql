-- One row is what a server last said of a feed, for conditional requests.
create table kept.downloads (
    url_sha256 varchar,  -- The hash of the URL
    feed_sha256 varchar,  -- The hash of the zip
    etag varchar,  -- Its ETag
    last_modified varchar,  -- Its Last-Modified
    address_sha256 varchar  -- The hash of the address that answered, after any redirects
);
