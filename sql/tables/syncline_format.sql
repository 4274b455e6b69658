-- The one row is the format of this database.
create table syncline_format (
    version integer  -- The format's version
);
