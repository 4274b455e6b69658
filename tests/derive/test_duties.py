"""A duty as one value: what belongs to it on a day, and how its rows follow its trips."""

import io

import openpyxl
import pytest
from feeds import DATE, edited, rows, sparse

from syncline.export.duties import changed_duties
from syncline.model.duties import Duty, Event, Successor
from syncline.record.duties import NewTrip, affected_duties

# Ten minutes each, in one block: a from W to E, b back after 33 minutes, and c out again after 7.
FEED = sparse(("A", "W XA E", "09:00:00", "7"), ("A", "E XA W", "09:43:00", "7"), ("A", "W XA E", "10:00:00", "7"))
TABLE = "service_id,duty,trip_id,start_time,end_time\n" + (
    "week,1,,08:50,09:00\nweek,1,a,09:00,09:10\nweek,1,b,09:43,09:53\nweek,2,c,10:00,10:10\n"
)


def with_services(**services):
    feed = edited(FEED, "trips.txt", lambda row: {"service_id": services.get(row["trip_id"], "week")})
    feed["calendar.txt"] += "school,1,0,1,0,0,0,0,20300101,20901231\nsat,0,0,0,0,0,1,0,20300101,20901231\n"
    return feed


def written(found, shifts_s, successors=None):
    """Returns the one file of duties, after whole trips have moved."""
    successors = {found.sections[trip]: each for trip, each in (successors or {}).items()}
    calls = [(found.sections[trip], position, shift_s) for trip, shift_s in shifts_s.items() for position in range(3)]
    run, position, shift_s = ([call[place] for call in calls] for place in range(3))
    table = {"run": run, "position": position, "arrival_shift_s": shift_s, "departure_shift_s": shift_s}
    with found.store.given(changed_calls=table):
        (data,) = changed_duties(found.store, in_feed=False, successors=successors).values()
    return data


def duties_of(found):
    return found.sql("select duty, list(trip_id order by start_s) from derived.duty_events group by duty_number, duty")


def test_a_duty_has_the_trips_of_each_day_whatever_their_services(derived, save):
    table = "duty,trip_id,start_time,end_time\n1,a,,\n1,b,,\n1,,09:53,09:58\n1,,09:58,10:00\n1,c,,\n"
    found = derived(with_services(b="school", c="sat"), None, judged=["b"], dates=DATE, duties=save(table))
    # The work from 09:53 follows b, and that until 10:00 leads to c.
    assert sorted(duties_of(found), key=str) == [("1", ["a", "b", None]), ("1", ["a"]), ("1", [None, "c"])]
    assert found.problem.trips[0].duties.spread_s.tolist() == [58 * 60]
    assert "meal break" in found.broken({"b": -240})


def test_depots_that_number_their_duties_apart_share_none(derived, save):
    feed = sparse(("A", "W XA E", "09:00:00"), ("B", "N XB S", "09:05:00"), ("B", "S XB N", "11:00:00"))
    feed = edited(feed, "trips.txt", lambda row: {"service_id": "week" if row["trip_id"] == "a" else "south"})
    feed["calendar.txt"] += "south,1,1,1,1,1,0,0,20300101,20901231\n"
    found = derived(feed, None, judged=[], duties=save("duty,trip_id\n1,a\n1,b\n1,c\n"))
    assert sorted(duties_of(found)) == [("1", ["a"]), ("1", ["b", "c"])]


def test_work_after_midnight_by_the_wall_clock_ends_its_duty(derived, save):
    table = "duty,trip_id,start_time,end_time\n1,a,23:55,00:05\n1,,00:05,00:20\n"
    found = derived(sparse(("A", "W XA E", "23:55:00")), None, judged=[], duties=save(table))
    assert found.sql("select spread_s from derived.duties") == [(25 * 60,)]
    assert written(found, {"a": -600}).splitlines()[1:] == [b"1,a,23:45,23:55", b"1,,23:55,00:10"]


def test_each_sheet_is_read_and_written_back(derived, save):
    book = openpyxl.Workbook()
    for title, trip, start in (("North", "a", "09:00"), ("South", "c", "10:00")):
        sheet = book.create_sheet(title)
        sheet.append(["duty", "trip_id", "start_time"])
        sheet.append([1, trip, start])
    book.save(path := save(b"", "duties.xlsx"))
    found = derived(FEED, None, judged=[], duties=path)
    assert sorted(duties_of(found)) == [("North: 1", ["a"]), ("South: 1", ["c"])]
    book = openpyxl.load_workbook(io.BytesIO(written(found, {"a": 60, "c": -120})))
    assert [book[title]["C2"].value for title in ("North", "South")] == ["09:01", "09:58"]


def test_other_work_moves_with_its_trips_and_never_overlaps_them():
    events = [
        Event(1, 0, 3000, is_aside=True),  # On duty.
        Event(2, 0, 100),
        Event(3, 100, 700, run=0, start_shift_s=60, end_shift_s=120),
        Event(4, 200, 300, is_aside=True),  # A ticket check.
        Event(5, 730, 1000),
        Event(6, 1100, 3000, run=1, start_shift_s=-10, end_shift_s=-40),
    ]
    moved = {
        each.file_row: (each.start_shift_s, each.end_shift_s) for each in Duty("1", events).following_its_trips()[1]
    }
    assert [moved[row] for row in (1, 2, 4, 5)] == [(60, -40), (60, 60), (60, 60), (90, 90)]


@pytest.fixture(scope="module")
def found(derived, tmp_path_factory):
    path = tmp_path_factory.mktemp("duties") / "duties.csv"
    path.write_text(TABLE)
    return derived(FEED, None, judged=[], duties=path)


def test_a_cancelled_trips_row_goes(found):
    assert written(found, {}, {"b": Successor(None)}).decode() == TABLE.replace("week,1,b,09:43,09:53\n", "")


def test_from_a_date_the_duty_is_written_for_before_and_after(found):
    successors = {"a": Successor("a2", "new", "old"), "b": Successor(None, "new", "old")}
    assert written(found, {"a": 120}, successors).decode().splitlines()[1:] == [
        "old,1,,08:50,09:00",
        "new,1,,08:52,09:02",
        "old,1,a,09:00,09:10",
        "new,1,a2,09:02,09:12",
        "old,1,b,09:43,09:53",
        "week,2,c,10:00,10:10",
    ]


def test_the_duties_that_it_touches_are_listed(found):
    a, c = found.sections["a"], found.sections["c"]
    new_trips = [NewTrip("x", a, "7", 9 * 3600 + 1200), NewTrip("y", a, "8", 9 * 3600)]
    assert [list(row.values()) for row in affected_duties(found.store, [c], [a], new_trips)] == [
        ["1", "week", [], ["a"], ["x"]],
        ["2", "week", ["c"], [], []],
        [None, None, [], [], ["y"]],
    ]
    assert affected_duties(found.store, [], []) == []


def test_a_piece_of_work_starts_with_the_first_trip_that_is_left(derived, save):
    table = "duty,start_trip_id,end_trip_id,start_time,end_time\n1,a,c,09:00,10:10\n"
    found = derived(FEED, None, judged=[], duties=save(table))
    successors = {"a": Successor(None, "new", "old"), "c": Successor("c,2", "new", "old")}
    (row,) = rows(written(found, {"c": 60}, successors).decode())
    assert list(row.values()) == ["1", "b", "c,2", "09:43", "10:11"]
    assert "the duties 1 cannot be split by date" in found.store.warnings[-1]


def test_a_table_with_no_duties_says_so(ingested, save):
    found = ingested(FEED, None, duties=save("duty,trip_id\n", "duties.csv"))
    assert "duties.csv: has no rows, so no duties are kept" in found.store.warnings
