-- One row says: low_s <= shift of second_call - shift of first_call <= high_s. No first run means the clock. Without
-- calls it holds wherever both runs go the same way, or for all of a run against the clock.
create temp table found_limits (
    first_run integer, second_run integer, low_s integer, high_s integer, rule varchar, stop integer,
    first_call integer, second_call integer, clear_s integer
);
