"""Overtaking and single track, each in its smallest case and as a property."""

import random
from itertools import combinations

import pytest
from feeds import add_trip, clock, edited, empty, rows, seconds, unzipped
from hypothesis import given, settings
from hypothesis import strategies as st

import syncline

OFF = {"limits": {"keep_track": False}}


def railway(*trains, route_type=2):
    """Each train is a name, a route, and its stops with their minutes after 09:00. Others open and close the day."""
    feed = empty()
    feed["routes.txt"] = feed["routes.txt"].replace(",1\n", f",{route_type}\n")
    feed["stops.txt"] += (
        "W2,Westend,50.0,7.98,0,WS\nE2,Eastgate,50.0,8.02,0,ES\nWS,Westend,50.0,7.98,1,\nES,Eastgate,50.0,8.02,1,\n"
    )
    feed = edited(
        feed, "stops.txt", lambda row: {"parent_station": row["stop_id"] + "S"} if row["stop_id"] in "WE" else None
    )
    for name, route, calls in trains:
        for suffix, hour in (("", 9), (" first", 4), (" last", 20)):
            feed["trips.txt"] += f"{route},week,{name}{suffix},{int(next(iter(calls)) == 'E')},\n"
            for number, (stop, minutes) in enumerate(calls.items()):
                came, left = (
                    clock(3600 * hour + 60 * each)
                    for each in (minutes if isinstance(minutes, tuple) else [minutes] * 2)
                )
                feed["stop_times.txt"] += f"{name}{suffix},{came},{left},{stop},{number}\n"
    return feed


LOCAL, EXPRESS = ("local", "A", {"W": 0, "XA": 10, "E": 20}), ("express", "B", {"W2": 10, "E2": 23})
UP, DOWN = ("up", "A", {"W": 0, "XA": (10, 14), "E": 24}), ("down", "B", {"E": 1, "XA": (11, 13), "W": 23})


def test_an_express_does_not_pass_a_local_whose_stops_it_skips(broken):
    feed = railway(LOCAL, EXPRESS)
    assert [broken(feed, {"express": shift_s}) for shift_s in (-90, -240)] == [set(), {"overtaking"}]
    assert broken(feed, {"express": -240}, config=OFF) == set()


def test_a_planned_overtaking_stays(broken):
    feed = railway(LOCAL, ("express", "B", {"W2": 4, "E2": 17}))
    assert broken(feed, {"express": 240}) == {"overtaking"}


@pytest.mark.slow
def test_a_meet_stays_at_its_station_with_its_margin(broken):
    """The up train has left the western stretch 180 s before the down train enters it, and 120 s must stay."""
    feed = railway(UP, DOWN)
    assert [broken(feed, {"up": shift_s}) for shift_s in (60, 120)] == [set(), {"single track"}]
    for config in (OFF, {"network": {"double_track": [["Westend", "Eastgate"]]}}):
        assert broken(feed, {"up": 120}, config=config) == set()


def test_where_trains_meet_today_there_are_two_tracks(broken):
    assert broken(railway(("up", "A", {"W": 0, "XA": 10}), ("down", "B", {"XA": 5, "W": 15})), {"up": -420}) == set()


def test_a_tram_has_single_track_only_where_it_is_named(broken):
    feed, named = railway(UP, DOWN, route_type=0), {"network": {"single_track": [["Château", "W"]]}}
    assert [broken(feed, {"up": 120}, config=each) for each in (None, named)] == [set(), {"single track"}]
    with pytest.raises(syncline.InputError, match="nothing on rails serves both 'W' and 'N'"):
        broken(feed, {}, config={"network": {"single_track": [["W", "N"]]}})


def test_another_operators_train_counts(broken, save):
    assert broken(railway(UP), {"up": 120}, meet=save(railway(DOWN), "other.zip")) == {"single track"}


def test_a_hold_is_held_to_the_call_that_the_rule_names(broken):
    """Standing longer at the meet takes nothing from the western stretch, and gives the eastern one more."""
    feed = railway(UP, DOWN)
    held = feed["stop_times.txt"].replace("up,09:10:00,09:14:00", "up,09:10:00,09:16:00")
    held = held.replace("up,09:24:00,09:24:00", "up,09:26:00,09:26:00")
    assert broken(feed, {**feed, "stop_times.txt": held}, holds=True) == set()


def _meetings(text):
    """Pairs of trips that are between the same two stops at once and in opposite directions, or pass each other."""
    calls = {}
    for row in rows(text):
        calls.setdefault(row["trip_id"], []).append(
            (row["stop_id"], seconds(row["arrival_time"]), seconds(row["departure_time"]))
        )
    passes = [(trip, a[0], b[0], a[2], b[1]) for trip, own in calls.items() for a, b in combinations(own, 2)]
    return {
        (one[0], other[0], frozenset(one[1:3]))
        for one, other in combinations(passes, 2)
        if (one[1:3] == other[2:0:-1] and one[3] < other[4] and other[3] < one[4])
        or (one[1:3] == other[1:3] and (one[3] - other[3]) * (one[4] - other[4]) < 0)
    }


@given(st.integers(0, 10**6), st.booleans())
@settings(max_examples=4)
@pytest.mark.slow
def test_no_plan_makes_trains_meet_or_pass_where_they_do_not_today(run, seed, holds):
    chance, feed = random.Random(seed), empty()
    feed["routes.txt"] = feed["routes.txt"].replace("East,1", "East,2").replace("South,1", "South,3")
    for start in range(6 * 3600, 13 * 3600, 1800):
        add_trip(feed, "A", "W XA E", start)
        add_trip(feed, "A", "E XA W", start + 60 * chance.randrange(11, 20), direction=1)
        add_trip(feed, "B", "N XB S", start + 60 * chance.randrange(25))
    od = "origin,destination,hour,trips\n" + "".join(f"{end},S,{hour},90\n" for end in "WE" for hour in (8, 9, 10))
    result = run(feed, None, od=od, move="trips", holds=holds, lock="Blue", config={"limits": {"turnaround_s": 0}})
    assert result.summary["runs_moved"] and len(result.table("single_track")) == 2
    assert _meetings(unzipped(result.out)["stop_times.txt"].decode()) == _meetings(feed["stop_times.txt"]) == set()
