"""`service`, as a whole job and on a draft."""

import json
from collections import Counter

import numpy as np
import pytest
from feeds import DATE, add_trip, empty, rows, starts, untidy, unzipped, zipped

import syncline
from syncline.basics import stopping
from syncline.commands import service
from syncline.commands.drafting.budgeting import Budgeting
from syncline.optimize.service.changes import Piece
from syncline.optimize.service.passing import Difference
from syncline.optimize.service.search import Search
from syncline.optimize.service.services import Service

# Red is ten times as busy as Blue, and nobody has counted the hour from 07:00.
OD = "origin,destination,hour,trips\n" + "".join(
    f"{pair},{hour},{trips}\n"
    for pair, trips in (("W,E", 300), ("E,W", 300), ("N,S", 30), ("S,N", 30), ("F,E", 30))
    for hour in range(8, 12)
)


@pytest.fixture(autouse=True)
def few_trials(monkeypatch):
    monkeypatch.setattr(service, "_trials", lambda _: 40)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    (folder / "gtfs.zip").write_bytes(zipped(untidy()))
    (folder / "od.csv").write_text(OD)
    return folder / "gtfs.zip", folder / "od.csv"


@pytest.fixture(scope="module")
def opened(inputs):
    with syncline.Draft(inputs[0], od=inputs[1], dates=[DATE]) as draft:
        yield draft


@pytest.fixture
def draft(opened):
    yield opened
    while opened.undo():
        pass


def weekday_trips(path):
    trips = rows(unzipped(path)["trips.txt"].decode())
    return Counter(trip["route_id"] for trip in trips if trip["service_id"] == "week")


def test_a_cut_falls_on_the_quiet_line_and_any_proposal_can_be_adopted(cli, inputs, tmp_path):
    feed, od = inputs
    out = tmp_path / "new.zip"
    flags = "--od", od, "--date", DATE, "--hours", "95%", "--max-proposals", 4
    summary = json.loads(cli("service", feed, *flags, "--out", out, "--json").stdout)
    operating = summary["operating"]
    assert operating["service_hours_after"] <= 0.95 * operating["service_hours_before"]
    assert operating["fleet_after"] <= operating["fleet_before"]
    assert summary["service"]["saved_s"] == pytest.approx(summary["journeys"]["saved_s"])
    assert not summary["service_lost"]
    assert weekday_trips(out)["B"] < min(60, weekday_trips(out)["A"])
    early = {trip: start for trip, start in starts(feed).items() if start < 8 * 3600 or trip.startswith("we")}
    assert early.items() <= starts(out).items()

    last = summary["proposals"][-1]
    only = "--only", last["proposal"], "--out", tmp_path / "one.zip", "--json"
    alone = json.loads(cli("export", "--db", summary["db"], *only).stdout)
    more_hours = alone["operating"]["service_hours_after"] - operating["service_hours_before"]
    assert more_hours == pytest.approx(last["service_hours_change"], abs=0.01)
    assert alone["journeys"]["saved_s"] == pytest.approx(last["saved_s"])


def test_a_budget_that_locks_forbid_is_said_in_words(cli, inputs):
    locks = "--lock", "Red", "--lock", "Blue", "--lock", "Green"
    done = cli("service", inputs[0], "--od", inputs[1], "--date", DATE, "--hours", "90%", *locks)
    assert "this is the nearest. Of its hours, locked lines, trips and hours hold 100%." in done.stdout


def test_new_trains_do_not_meet_on_single_track(save, inputs, caplog):
    """Red's trains pass between Westend and Château from :00 to :05, and back from :14:30 to :19:30 of each 20."""
    feed = empty()
    for start in range(7 * 3600, 12 * 3600, 1200):
        add_trip(feed, "A", "W XA E", start)
        add_trip(feed, "A", "E XA W", start + 540, direction=1)
    config = save('[network]\nsingle_track = [["W", "X"]]\n', "single.toml")
    with syncline.Draft(save(feed), od=inputs[1], dates=[DATE], config=config) as draft:
        found = draft.service(hours="200%", vehicles="+5")
        for row in found["proposals"]:
            draft.adopt(row)
        assert not draft.broken_rules()
    assert "stays as it is" not in caplog.text


@pytest.mark.parametrize(("minutes", "kinds"), [(1, ["shift"]), (-4, ["add", "cancel"])])
def test_a_trip_that_only_moves_keeps_its_id_where_todays_limits_allow(draft, minutes, kinds):
    budgeting = Budgeting(draft._draft)
    course = budgeting.network.courses[0]
    piece = Piece(course, course.starts_s[12], course.starts_s[13], 60 * minutes)
    (edits,) = budgeting.edits([Service(budgeting.network).regular_step([piece]).change])
    assert sorted({edit.kind for edit in edits}) == kinds


def test_a_line_on_which_the_demand_has_nobody_is_not_cut(inputs, save):
    red_only = save("".join(row for row in OD.splitlines(True) if row[0] in "oWE"), "red.csv")
    with syncline.Draft(inputs[0], od=red_only, dates=[DATE]) as draft:
        found = draft.service(hours="90%")
    assert {row["line"] for row in found["proposals"]} == {"Red"}


def test_the_gap_of_a_trip_that_the_draft_cancels_is_not_filled_again(draft):
    def may_add_at(start_s):
        network = Budgeting(draft._draft).network
        (own,) = (each for each in network.courses if course.runs[0] in each.runs)
        return not network.floors.broken_by_trips(Difference(added=own.trips_at(np.array([start_s]))))

    course = Budgeting(draft._draft).network.courses[0]
    start_s = course.starts_s[12]
    assert may_add_at(start_s + 60)
    draft.cancel(draft._draft.schedule.key(course.runs[12]).trip_id)
    assert not may_add_at(start_s + 60)
    assert may_add_at(course.starts_s[15] + 60)


def test_a_cut_does_not_make_the_one_bus_of_a_line_late_for_its_return(save, inputs):
    """One bus shuttles every 20 minutes, with a few minutes at either end."""
    feed = empty()
    for start in range(7 * 3600, 13 * 3600, 1200):
        add_trip(feed, "A", "W E", start)
        add_trip(feed, "A", "E W", start + 600, direction=1)
    with syncline.Draft(save(feed), od=inputs[1], dates=[DATE]) as draft:
        today = Service(Budgeting(draft._draft).network)
        out, back = today.network.courses
        cuts = [Piece(way, way.starts_s[6], way.starts_s[8], more=-1) for way in (out, back)]
        assert today.keeps_floors(today.regular_step(cuts))
        assert not today.keeps_floors(today.regular_step(cuts[:1]))


def test_a_stopped_search_gives_its_best_so_far_and_the_same_each_time(draft, monkeypatch):
    trial = Search.trial

    def stopping_trial(search, progress):
        trial(search, progress)
        if progress > 0.25:
            stopping.cancelled.set()

    monkeypatch.setattr(Search, "trial", stopping_trial)
    draft.lock("Blue")
    found = draft.service(hours="110%", vehicles="+2")
    assert found["is_stopped"]
    assert found == draft.service(hours="110%", vehicles="+2")
    assert "Blue" not in {row["line"] for row in found["proposals"]}
    for row in found["proposals"]:
        draft.adopt(row)
        assert not draft.broken_rules()
    assert draft.compare()["journeys"]["saved_s"] == pytest.approx(found["saved_s"])
    assert found["saved_s"] > 0


@pytest.mark.parametrize(
    ("hours", "vehicles", "expected"),
    [("", "", (200, 40)), ("95%", "+1", (190, 41)), (" 97,5 % ", "-2", (195, 38)), ("180.5", "43", (180.5, 43))],
)
def test_a_budget_is_read_as_planners_write_it(hours, vehicles, expected):
    assert service.Budget(hours, vehicles).limits(200, 40)[:2] == expected


@pytest.mark.parametrize(
    "budget", [("-5%",), ("0",), ("nan",), ("1,200",), ("", "0"), ("", "-40"), ("", "1.5"), ("", "", -1)]
)
def test_a_budget_that_means_nothing_is_refused(budget):
    with pytest.raises(syncline.InputError, match=r"^(hours|vehicles|max_proposals): "):
        service.Budget(*budget).limits(200, 40)
