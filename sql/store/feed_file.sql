-- One row is a row of a feed file, as text. The braces are filled with column positions, never with the feed's text.
create or replace {temp} table {table}_rows as
select {stated_line} as stated_line, {ragged} as ragged, {cells}, hash({untimed}) as untimed_hash
from read_csv(
    {path}, auto_detect = false, header = true, delim = ',', quote = '"', escape = '"', comment = '',
    columns = {{ {types} }}, buffer_size = {buffer_bytes}, max_line_size = {line_bytes}
);

-- Numbering the rows as they are read would keep the read to one thread.
create or replace {temp} view {table} as
select coalesce(stated_line, rowid::integer + 2) as file_line, * exclude (stated_line) from {table}_rows;
