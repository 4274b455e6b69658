"""`apply` and `Draft`."""

import json

import numpy as np
import openpyxl
import pytest
from feeds import DATE, crossing, sparse, starts, unzipped, zipped
from hypothesis import given
from hypothesis import strategies as st
from problems import random_problem

import syncline
from syncline.commands.apply import with_edits_of
from syncline.model.edits import Shift
from syncline.optimize.pushing import pushed

OD = "origin,destination,hour,trips\nW,S,9,60\n"


def shifts_between(old, new):
    before = starts(old)
    return {trip: start - before[trip] for trip, start in starts(new).items() if start != before[trip]}


def turning():
    """One vehicle works a, b and c, with five minutes between them."""
    return sparse(("A", "W XA E", "09:00:00", "1"), ("A", "E XA W", "09:15:00", "1"), ("A", "W XA E", "09:30:00", "1"))


@pytest.fixture
def apply(cli, save, tmp_path):
    def call(edits, *flags, feed=None, status=0):
        edits, old = save(edits) if isinstance(edits, str) else edits, save(feed or crossing())
        done = cli("apply", old, edits, "--od", save(OD), "--out", out := tmp_path / "new.zip", *flags, status=status)
        return done, shifts_between(old, out) if out.exists() else None

    return call


@pytest.fixture(scope="module")
def draft(tmp_path_factory):
    (path := tmp_path_factory.mktemp("draft") / "gtfs.zip").write_bytes(zipped(crossing()))
    with syncline.Draft(path) as opened:
        yield opened._draft


@pytest.mark.parametrize(
    "table",
    [
        "trip_id,shift_minutes\nB0-0924,-1.5\nA0-0900,\n",
        "Edits of May\nTrip;Shift (min)\nB0-0924;\u22121,5 min\nB0-0924;-1,5\n",
        "trip_id,shift (s)\nB0-0924,-90\n",
        "trip_id,new_departure\nB0-0924,9:22:30\nA0-0900,09:00\n",
        "trip_id,stop_id,departure_time\nB0-0924,XB,09:28\n",
        "trip_id,old_departure,new_departure,shift_s\nB0-0924,09:24,09:22:30,-90\n",
    ],
)
def test_any_table_gives_the_same_edit(draft, save, table):
    assert [edit for _, edit in with_edits_of(draft, save(table))[0].edits()] == [Shift(("B0-0924", 33_840), -90)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("trip_id,shift_minutes\nB0-0925,1\n", "row 2: the feed has no trip 'B0-0925'; nearest"),
        ("trip_id,shift_minutes\nB0-0924,soon\n", "row 2: the shift 'soon' is not a number"),
        ("trip_id,shift\nB0-0924,1\n", "row 1: name the unit"),
        ("trip_id,note\nB0-0924,1\n", "needs a column trip_id, and shift_minutes or new_departure"),
        ("trip_id,shift_minutes\nB0-0924,1\nB0-0924,2\n", "row 2 moves it 1 min later, and .*row 3 2 min later"),
        ("trip_id,shift_s,new_departure\nB0-0924,60,09:26\n", "row 2: one cell moves it 1 min later and another"),
        ("trip_id,old_departure,shift_s\nB0-0924,09:25,60\n", "row 2: in this feed, trip 'B0-0924' starts at 09:24"),
    ],
)
def test_a_bad_table_is_refused_with_its_row(draft, save, table, message):
    with pytest.raises(syncline.InputError, match=message):
        with_edits_of(draft, save(table))


@pytest.mark.slow
def test_an_edit_that_harms_riders_is_written_and_stored_like_any_plan(apply, cli, tmp_path):
    done, shifts = apply("trip_id,shift_minutes\nB0-0924,1\n", "--json")
    summary = json.loads(done.stdout)
    # A sixth of the riders wait a minute longer.
    assert (shifts, summary["faults"], summary["journeys"]["clock_saved_s"]) == (
        {"B0-0924": 60},
        [],
        pytest.approx(-10, abs=0.1),
    )
    cli("export", "--db", summary["db"], "--out", tmp_path / "again.zip")
    assert unzipped(tmp_path / "again.zip") == unzipped(summary["out"])


@pytest.mark.slow
def test_a_broken_rule_writes_no_feed_and_the_fewest_moves_are_offered(apply, tmp_path):
    edits, flags = "trip_id,shift_minutes\na,5\n", ("--report", tmp_path / "report.html")
    done, shifts = apply(edits, "--json", *flags, feed=turning(), status=1)
    summary = json.loads(done.stdout)
    assert (shifts, flags[1].exists(), (tmp_path / "new.duckdb").exists()) == (None, True, False)
    assert summary["faults"][0]["detail"].startswith("layover 0 s at Eastgate; the least is 3 min")
    assert [(move["trip_id"], move["shift_minutes"]) for move in summary["mend"]["moves"]] == [("b", 3), ("c", 1)]
    assert "To mend that, add 2 further moves" in apply(edits, feed=turning(), status=1)[0].stdout
    assert apply(edits, "--force", feed=turning())[1] == {"a": 300}
    assert apply(edits + "b,3\nc,1\n", feed=turning())[1] == {"a": 300, "b": 180, "c": 60}


def test_the_day_of_an_edited_trip_is_checked_too(apply):
    feed = crossing(service="sat", prefix="s", feed=crossing())
    feed["calendar.txt"] += "sat,0,0,0,0,0,1,0,20300101,20901231\n"
    done, _ = apply("trip_id,shift_minutes\nB0-0924,1\nsB0-0924,5\n", "--json", feed=feed, status=1)
    assert {("sB0-0924" in fault["detail"], fault["rule"]) for fault in json.loads(done.stdout)["faults"]} == {
        (True, "headway")
    }


@pytest.mark.slow
def test_our_workbook_is_read_back_with_what_was_changed_in_it(apply, tmp_path):
    edits = "trip_id,shift_minutes\nB0-0904,1\nB0-0924,1\nB0-0944,1\nB0-1004,1\n"
    _, written = apply(edits, "--changes", path := tmp_path / "changes.xlsx")
    assert apply(path)[1] == written
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:4] == ["Sheet", "Summary", "Proposals", "Layovers"]
    listed, timetable = book["Sheet"], book["Blue to Südbahnhof"]
    by_trip = {row[0].value: row for row in timetable.iter_rows(min_row=3)}
    assert [cell.value for cell in timetable[2]][4:] == ["Nørre Park", "Château", "Südbahnhof"]
    assert [cell.value for cell in by_trip["B0-0924"]] == ["B0-0924", 1, "09:24", 1, "09:25", "09:30:30", "09:35"]
    assert (len(by_trip), by_trip["B0-0924"][4].font.b, by_trip["B0-0934"][4].font.b) == (30, True, False)
    listed["J2"], listed["I3"] = 120, "09:26"  # A shift, and a new departure.
    listed.delete_rows(4)
    by_trip["B0-1044"][5].value = "10:50:30"
    book.save(path)
    assert apply(path)[1] == {"B0-0904": 120, "B0-0924": 120, "B0-1004": 60, "B0-1044": 60}


def test_the_workbook_has_the_layovers_of_a_changed_block(apply, tmp_path):
    apply("trip_id,shift_minutes\na,1\n", "--changes", path := tmp_path / "changes.xlsx", feed=turning())
    book = openpyxl.load_workbook(path)
    turns = [
        (row[2], *row[4:8], *row[9:])
        for row in book["Layovers"].iter_rows(min_row=3, values_only=True)
        if row[1] == "1"
    ]
    assert turns == [
        ("a", "Eastgate", "09:11", "09:15", "b", "5 min", "4 min"),
        ("b", "Westend", "09:25", "09:30", "c", "5 min", "5 min"),
    ]
    assert book["Proposals"]["H2"].value == "Layovers shrink: Red at Eastgate from 5 min to 4 min."


def test_a_draft_answers_after_its_feed_is_gone(save, tmp_path):
    with syncline.Draft(feed := save(crossing()), od=save(OD), dates=DATE, spread=0) as draft:
        feed.unlink()
        draft.move("B0-0924", 1)
        assert (draft.broken_rules(), draft.compare()["journeys"]["clock_saved_s"]) == ([], pytest.approx(-10))
        draft.move("B0-0924", 2)
        assert {fault.rule for fault in draft.broken_rules()} >= {"headway"}
        with pytest.raises(syncline.CheckError, match="the most is 12 min 30 s"):
            draft.export(tmp_path / "new.zip")
        draft.adopt(draft.mend())
        assert draft.broken_rules() == []
        assert (draft.undo(), draft.undo()) == (True, True)
        draft.hold("A0-0900", "Château", 1)
        result = draft.export(tmp_path / "new.zip")
        assert result.table("holds")[["trip_id", "hold_s"]].values.tolist() == [["A0-0900", 60]]
        assert b"A0-0900,09:05:00,09:06:30,XA" in (files := unzipped(result.out))["stop_times.txt"]
        assert unzipped(result.database.export(tmp_path / "again.zip").out) == files
        assert [draft.undo() for _ in range(3)] == [True, True, False]
        assert draft.compare()["runs_moved"] == 0


def test_proposals_leave_edited_and_locked_trips_alone(save):
    feed = sparse(("A", "W XA E", "09:59:00"), ("B", "N XB S", "10:25:00"))
    with syncline.Draft(save(feed), od=save(OD), max_moved=2) as draft:
        draft.move("a", 1)
        (proposal,) = draft.propose()
        assert "from the Red (10:05)" in proposal["reason"] and [move["trip_id"] for move in proposal["moves"]] == ["b"]
        gain_s = draft.compare()["journeys"]["saved_s"]
        draft.adopt(proposal)
        assert draft.compare()["journeys"]["saved_s"] - gain_s == pytest.approx(proposal["saved_s"], abs=0.1)
        draft.undo()
        draft.lock("Blue")
        assert draft.propose() == []
        with pytest.raises(syncline.InputError, match="trip 'b': it is locked"):
            draft.move("b", 1)


@given(st.integers(0, 10**6), st.integers(-400, 400))
def test_every_trip_that_is_pushed_has_to_be(seed, shift_s):
    problem = random_problem(seed % 20)
    limits, is_fixed = problem.limits, np.arange(problem.clock + 1) == seed % problem.clock
    shifts = pushed(limits, shift_s * is_fixed, is_fixed, np.ones(len(is_fixed), np.int64))
    assert shifts[is_fixed] == shift_s
    assert (limits.first[limits.broken_by(shifts)] == problem.clock).all()
    for section in np.flatnonzero(shifts * ~is_fixed):
        less = shifts - np.sign(shifts) * (np.arange(len(shifts)) == section)
        assert (limits.broken_by(less) & ~limits.broken_by(shifts)).any()
