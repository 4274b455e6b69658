"""Reading counts of boardings as agencies have them. tests/derive/test_fitting.py has the journeys that fit them."""

import pytest
from feeds import crossing, edited, workbook
from hypothesis import given
from hypothesis import strategies as st

import syncline
from syncline.ingest.id_columns import among

CODES = {"W": "0011", "E": "0012", "N": "0013", "S": "0014"}
WITH_CODES = edited(crossing(), "stops.txt", lambda row: {"stop_code": CODES.get(row["stop_id"], "")})


@pytest.fixture
def read(ingested):
    """Returns the given columns of a weekday's counts, and the warnings."""

    def counts(table, columns="stop, boardings", feed=WITH_CODES, **options):
        found = ingested(feed, None, boardings=table, **options)
        query = f"select {columns} from ingested.boarding_counts where day in ('any', 'weekday') order by all"
        return found.sql(query), " ".join(found.store.warnings)

    return counts


def test_a_report_with_merged_headings_codes_and_statistics_over_a_period(read):
    report = workbook(
        ["Stop Name", "Stop ID", "Boardings", "Alightings", "Load", None],
        [None, None, None, None, "Avg", "Max"],
        ["Westend [0011]", "0011", 730, 73, 9.3, 42],
        ["Eastgate [0012]", 12, 146, 803, 9.1, 35],
        ["Total: ", "", "876", "876"],
        ["Average: ", "", "438", "438"],
        ["Std. Dev.: ", "", "412.95", "516.19"],
        merged=["A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:F1"],
    )
    rows, _ = read(report, "stop, round(boardings, 6), round(alightings, 6)", over_days=73)
    assert rows == [("stop code 0011", 10, 1), ("stop code 0012", 2, 11)]


def test_ids_win_over_codes_and_the_feeds_ids_over_a_counters_own(read):
    table = "apc_trip_id,feed_trip_id,stop_code,stop_id,ons\n7,A0-0900,0011,W,5\n8,A1-0908,0012,E,6\n"
    assert read(table, "trip_id, stop")[0] == [("A0-0900", "W"), ("A1-0908", "E")]


def test_a_column_that_fits_as_ids_and_as_codes_is_named_and_can_be_settled(read):
    feed = edited(crossing(), "stops.txt", lambda row: {"stop_code": {"W": "E", "E": "W"}.get(row["stop_id"], "")})
    table = "Stop ID,boardings\nW,5\nE,6\n"
    rows, warnings = read(table, feed=feed)
    assert rows == [("E", 6), ("W", 5)]
    assert 'demand.columns = { "Stop ID" = "stop_code" }' in warnings
    rows, _ = read(table, feed=feed, config={"demand": {"columns": {"Stop ID": "stop_code"}}})
    assert rows == [("stop code E", 6), ("stop code W", 5)]


@given(st.sets(st.integers(0, 9999), min_size=1), st.integers(1, 6), st.integers(1, 6))
def test_ids_match_whatever_their_leading_zeros(numbers, in_feed, in_table):
    lookup = among(f"{number:0{in_feed}}" for number in numbers)
    assert all(lookup(f"{number:0{in_table}}") == f"{number:0{in_feed}}" for number in numbers)


def test_ids_that_differ_only_in_their_zeros_stay_apart():
    assert list(map(among(["7", "007"]), ["7", "007", "07"])) == ["7", "007", ""]


def test_each_trip_of_a_sample_gives_its_mean_and_a_time_beside_it_is_its_start(read):
    table = (
        "date,trip_id,start_time,boardings\n2030-01-14,A0-0900,09:00:00,10\n2030-01-15,A0-0900,09:00:00,20\n"
        "2030-01-15,A0-0910,09:10:00,7\n2030-01-16,A0-0910,09:10:00,\n"
    )
    rows, warnings = read(table, "trip_id, trip_start_s, start_s, boardings")
    assert "boardings are blank in 1 row" in warnings
    assert rows == [("A0-0900", 32400, None, 15), ("A0-0910", 33000, None, 7)]


@pytest.mark.parametrize(
    ("rows", "means", "warning"),
    [
        ("14,W,100\n15,E,40\n", [40, 100], "each gives its mean"),
        ("14,W,100\n15,W,100\n15,E,40\n", [20, 100], "nobody is taken to have travelled"),
        ("14,W,100\n14,E,40\n15,W,0\n15,E,0\n", [40, 100], ""),
    ],
)
def test_stops_that_lack_some_dates_and_a_date_without_service(read, rows, means, warning):
    table = "date,stop_id,boardings\n" + "".join(f"2030-01-{row}\n" for row in rows.split())
    found, warnings = read(table)
    assert [boardings for _, boardings in found] == means
    assert warning in warnings


def test_gtfs_ride_totals_over_periods_for_routes_stops_and_the_agency(read):
    table = (
        "total_boardings,total_alightings,ridership_start_date,ridership_end_date,ridership_start_time,"
        "ridership_end_time,monday,tuesday,saturday,agency_id,route_id,trip_id,stop_id\n"
        "400,0,20300107,20300120,,,1,1,0,T,A,,\n"
        "70,0,20300107,20300113,09:00:00,10:00:00,,,,T,B,,N\n"
        "999,0,20300107,20300120,,,,,,T,,,\n"
    )
    rows, _ = read(table, "route_id, stop, start_s, round(boardings, 6), alightings")
    assert rows == [("A", "", None, 100, None), ("B", "N", 32400, 10, None)]


def test_sheets_that_count_different_things_are_all_read_and_subtotals_are_not(read):
    book = workbook(
        Stops=[["stop", "boardings"], ["Westend", 30]],
        Lines=[["Route", "Dir", "Ons"], ["Red", 0, 50], ["Red", "Total", 90], ["Red total", "", 90], ["Blue", 1.0, 9]],
    )
    rows, _ = read(book, "stop, line, direction, boardings")
    assert rows == [("", "Blue", "1", 9), ("", "Red", "", 90), ("", "Red", "0", 50), ("Westend", "", "", 30)]


@pytest.mark.parametrize(
    ("times", "starts_and_slots"),
    [(("9:00", "9:30"), [(None, 32400), (None, 34200)]), (("9:08", "9:18"), [(32880, None), (33480, None)])],
)
def test_a_lines_times_are_slots_on_a_grid_and_else_its_trips_starts(read, times, starts_and_slots):
    table = "line,time,boardings\n" + "".join(f"Red,{time},5\n" for time in times)
    assert read(table, "trip_start_s, start_s")[0] == starts_and_slots


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("station,hour\nW,9\n", {}, "row 1: has no column boardings"),
        ("station,boardings\n", {}, "has no rows below its header"),
        ("zone,boardings\n1,9\n", {}, "row 1: has no column stop_id, station, line or trip_id"),
        ("station,boardings\nW,5\nS,many\n", {}, "row 3: boardings 'many' is not a number"),
        ("line,direction,boardings\nRed,0,5\n,1,6\n", {}, "row 3: names no stop, station, line or trip"),
        ("stop,total_ons,avg_ons\nW,50,5\n", {}, "'total_ons' and 'avg_ons' both mean boardings"),
        ("date,stop,ons\n2030-01-07,W,5\n2030-01-08,W,6\n", {"over_days": 2}, "leave out --over-days"),
    ],
)
def test_bad_boardings_are_refused_with_the_cause(read, table, options, message):
    with pytest.raises(syncline.InputError, match=message):
        read(table, **options)
