-- One row is a name or code from the stations file with a stop that it stands for, or with none if the feed lacks it.
create table ingested.station_codes (code varchar, stop integer);
