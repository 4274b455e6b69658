-- One row is a pathway.
create table ingested.pathways as
select
    from_stop_id,
    to_stop_id,
    is_bidirectional is not distinct from '1' as is_bidirectional,
    abs(finite_number(length)) as length_m,
    abs(finite_number(traversal_time)) as traversal_s,
    abs(finite_number(stair_count)) as stairs
from raw_pathways;
