-- One row is a kind of day for which boardings were counted.
select day from ingested.boarding_counts union select day from ingested.boarding_rows;
