-- One row is a row of a feed file, as text. The braces are filled with column positions, never with the feed's text.
create or replace temp table {table} as
select
    {file_line} as file_line,
    {ragged} as ragged,
    {cells},
    hash({untimed}) as untimed_hash
from read_csv(
    ?, auto_detect = false, header = true, delim = ',', quote = '"', escape = '"', comment = '', columns = {{ {types} }}
);
