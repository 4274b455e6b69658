-- One row is a row of transfers.txt.
create table ingested.transfers as
select
    from_stop_id, to_stop_id, from_route_id, to_route_id, from_trip_id, to_trip_id,
    coalesce(whole_number(transfer_type), 0) as transfer_type,
    whole_number(min_transfer_time) as min_transfer_s,
    file_line
from raw_transfers
where coalesce(from_stop_id, from_trip_id) is not null;
