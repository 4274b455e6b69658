"""Runs that stand longer, so that they meet others in two places."""

from random import Random

import pytest
from feeds import COUNTS, add_trip, clock, edited, empty, rows, seconds, unzipped

import syncline


def two_hubs():
    """Bus A calls at X and then at Y. Its riders can leave B at X and join C at Y, and neither of those may move.

    A leaves X at :05:30 and B's riders are there at :07. Those who board A at W should be at Y no later than today.
    """
    feed = empty()
    feed["stops.txt"] += "Y,Yard,50.0,8.01,0,\nF,Farm,49.97,8.01,0,\n"
    feed["routes.txt"] = feed["routes.txt"].replace(",1\n", ",3\n") + "C,Green,Yard to Farm,3\n"
    for start in range(seconds("06:00:00"), seconds("13:00:00"), 1800):
        add_trip(feed, "A", "W Y XA E", start - 300)
        add_trip(feed, "B", "N XB S", start + 30)
        add_trip(feed, "C", "N Y F", start - 90)
    return feed


FEED = two_hubs()
OD = "origin,destination,hour,trips\n" + "".join(f"W,F,{hour},50\nN,E,{hour},50\n" for hour in range(8, 11))
OPTIONS = {"counts": None, "od": OD, "move": "trips", "lock": ["Blue", "Green"], "step": 10}


def changes(result):
    """For each trip of A, by how much each of its eight times moved."""
    found = {}
    for old, new in zip(
        rows(FEED["stop_times.txt"]), rows(unzipped(result.out)["stop_times.txt"].decode()), strict=True
    ):
        found.setdefault(old["trip_id"], []).extend(
            seconds(new[name]) - seconds(old[name]) for name in ("arrival_time", "departure_time")
        )
    return found


def held_stops(derivation):
    """The stops at which the best plan lets a trip stand longer."""
    shifts = derivation.plan().solution.shifts
    calls = derivation.sql("select stop_id, arriving, leaving from derived.held_calls join ingested.stops using (stop)")
    return {stop for stop, arriving, leaving in calls if shifts[arriving] != shifts[leaving]}


def held(trip, stop_sequence, hold_s, also_arrival=False):
    def change(row):
        later = int(row["stop_sequence"]) - stop_sequence
        shifts = {"arrival_time": later > 0 or (also_arrival and later == 0), "departure_time": later >= 0}
        return row["trip_id"] == trip and {name: clock(seconds(row[name]) + hold_s * on) for name, on in shifts.items()}

    return edited(FEED, "stop_times.txt", change)


@pytest.mark.slow
def test_holds_gain_more_keep_running_times_and_are_listed(run, save, tmp_path):
    plain = run(FEED, **OPTIONS)
    result = run(FEED, **OPTIONS, holds=True, changes=tmp_path / "changes.csv", report=tmp_path / "report.html")
    assert result.summary["journeys"]["saved_s"] > plain.summary["journeys"]["saved_s"] + 10
    found = {}
    for trip, moves in changes(result).items():
        assert moves[1:-1:2] == moves[2::2]
        found |= {
            (trip, call + 1): hold
            for call, (a, b) in enumerate(zip(moves[::2], moves[1::2], strict=True))
            if (hold := b - a)
        }
    assert found and all(0 < hold <= 120 for hold in found.values())
    assert result.table("holds").set_index(["trip_id", "stop_sequence"]).hold_s.to_dict() == found
    listed = {row["trip_id"] for row in rows((tmp_path / "changes.csv").read_text()) if row["holds"]}
    assert listed == {trip for trip, _ in found}
    assert syncline.check(save(FEED), result.out, holds=True, od=save(OD)) == []
    assert {fault.rule for fault in syncline.check(save(FEED), result.out)} == {"running time changed"}
    assert result.database.export(tmp_path / "again.zip").out.read_bytes() == result.out.read_bytes()
    assert result.database.export(tmp_path / "first.zip", only="1").summary["journeys"]["saved_s"] > 0


@pytest.mark.parametrize("options", [{"clock_face": True, "step": 60}, {"max_moved": 3}])
def test_holds_go_with_a_clock_face_and_a_budget(run, save, options):
    result = run(FEED, **OPTIONS | options, holds=True)
    assert syncline.check(save(FEED), result.out, holds=True, clock_face="clock_face" in options) == []
    assert sum(map(any, changes(result).values())) <= options.get("max_moved", 99)


@pytest.mark.parametrize("limits", [{"may_not_hold": ["red"]}, {"may_hold": ["Eastgate", "Blue"]}, {"hold_s": 0}])
def test_holds_can_be_barred(derived, limits):
    assert held_stops(derived(FEED, **OPTIONS, holds=True, config={"limits": limits})) == set()


@pytest.mark.parametrize(("approximate", "held_at"), [({"Y"}, {"XA"}), ({"Y", "XA"}, set())])
def test_no_hold_is_at_an_approximate_time(derived, approximate, held_at):
    feed = edited(FEED, "stop_times.txt", lambda row: {"timepoint": int(row["stop_id"] not in approximate)})
    assert held_stops(derived(feed, **OPTIONS, holds=True)) == held_at


@pytest.mark.slow
def test_check_knows_the_limits_of_holds(broken):
    assert broken(FEED, held("A0-0855", 2, 120), holds=True) == set()
    assert broken(FEED, held("A0-0855", 2, 121), holds=True) == {"hold"}
    assert broken(FEED, held("A0-0855", 2, 60), holds=True, config={"limits": {"holds_in_run_s": 59}}) == {
        "holds in a run"
    }
    assert broken(FEED, held("A0-0855", 2, 60), holds=True, config={"limits": {"may_not_hold": "Yard"}}) == {"hold"}
    assert broken(FEED, held("A0-0555", 2, 60), holds=True) == {"first train"}
    assert broken(FEED, held("A0-0855", 2, -20), holds=True) == {"running time changed"}
    assert broken(FEED, held("A0-0855", 2, 60, also_arrival=True), holds=True) == {"running time changed"}


def test_holds_are_refused_where_nobody_knows_who_is_aboard(run):
    with pytest.raises(syncline.InputError, match="nobody knows who sits through a hold"):
        run(counts=COUNTS, move="trips", holds=True)
    with pytest.raises(syncline.InputError, match="need --move trips"):
        run(FEED, None, od=OD, holds=True)


@pytest.mark.slow
def test_holds_go_with_measured_lateness(run, save):
    """Punctual buses could make both connections without a hold. These are up to a minute and a half late."""
    arrivals = "date,trip_id,stop_id,delay\n" + "".join(
        f"2030-01-{day},{call['trip_id']},{call['stop_id']},{day + Random(f'{day}' + call['trip_id']).randint(0, 90)}\n"
        for call in rows(FEED["stop_times.txt"])
        for day in (14, 15, 16, 17, 18)
    )
    plain, result = (run(FEED, **OPTIONS, holds=holds, arrivals=arrivals) for holds in (False, True))
    assert result.summary["journeys"]["saved_s"] > plain.summary["journeys"]["saved_s"]
    assert (result.summary["runs_held"] > 0, result.summary["lateness"]["is_measured"]) == (True, True)
    assert syncline.check(save(FEED), result.out, holds=True) == []
