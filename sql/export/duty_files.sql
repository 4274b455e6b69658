-- One row is a file of duties, or a sheet of one, with the places of its columns.
select
    file, bytes, sheet, delimiter, start_column, end_column,
    (select map(list(name), list(place)) from ingested.duty_columns where sheet = own.sheet) as columns
from ingested.duty_files as own
where is_in_feed = $in_feed
order by file, sheet;
