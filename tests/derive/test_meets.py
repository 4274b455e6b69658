"""Timed transfers, pulses, staying seated, and rows of transfers.txt for single trips."""

from itertools import product

import pytest
from feeds import HEADER, add_trip, crossing, empty, moved, sparse, starts
from hypothesis import given, settings
from hypothesis import strategies as st

COLUMNS = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time\n"
NO_WALK = HEADER + "XA,A,0,XB,B,0,09:00:00,10:00:00,60,\n"


def waits(result):
    before = result.table("transfer_costs").query("timetable == 'before'")
    return before.sort_values("arrival_s").set_index("feeder_trip_id")


@given(st.integers(0, 180), st.integers(0, 240), st.sampled_from(["A", "B"]))
@settings(max_examples=10)
@pytest.mark.slow
def test_a_timed_transfer_keeps_its_walk_even_within_a_route(broken, spare_s, walk_s, route):
    files = {"transfers.txt": COLUMNS + f"XA,XB,,,1,{walk_s}\n"}
    feed = sparse(("A", "W XA E", 32400), (route, "N XB S", 32370 + walk_s + spare_s), files=files)
    assert (broken(feed, {"a": spare_s}), broken(feed, {"a": spare_s + 1})) == (set(), {"timed transfer"})


@pytest.mark.parametrize(("row", "rules"), [("X,X,a,b,1,", {"timed transfer"}), ("X,X,,,1,", set())])
def test_a_meet_of_named_trips_holds_whatever_its_slack(broken, row, rules):
    feed = sparse(("A", "W XA E", 32400), ("B", "N XB S", 32770), files={"transfers.txt": f"{COLUMNS}{row}\n"})
    assert broken(feed, {"a": 401}) == rules


def test_a_more_specific_row_lifts_a_timed_transfer(broken):
    files = {"transfers.txt": COLUMNS + "X,X,,,1,\nXA,XB,a,b,3,\n"}
    assert broken(sparse(("A", "W XA E", 32400), ("B", "N XB S", 32520), files=files), {"a": 200}) == set()


def test_a_timed_transfer_is_made_unless_the_counts_give_a_walk(score):
    feed = crossing()
    feed = moved(feed, {row[2:].split(",")[1]: -270 for row in feed["trips.txt"].splitlines() if row[0] == "B"})
    feed["transfers.txt"] = COLUMNS + "XA,XB,,,1,\n"
    made = score(feed, NO_WALK)
    assert (made["mean_wait_s"], made["cost"], made["expected_cost"]) == (0, 0, 0)
    assert score(feed)["mean_wait_s"] == 510  # 600 to the next departure, less the walk and the dwell.


def test_rows_for_single_trips_bar_a_change_or_set_its_walk(run):
    rows = "X,X,A0-0910,B0-0914,3,\nX,X,A0-0920,B0-0924,2,300\nX,X,A0-0930,,2,200\nX,X,,B0-0954,3,\n"
    found = waits(run({**crossing(), "transfers.txt": COLUMNS + rows + "X,X,,,2,60\n"}, NO_WALK))
    assert found[["onward_trip_id", "departure", "wait_s"]].values.tolist() == [
        ["B0-0904", "09:09:30", 180],
        ["B0-0924", "09:29:30", 780],
        ["B0-0934", "09:39:30", 780],
        ["B0-0934", "09:39:30", 40],
        ["B0-0944", "09:49:30", 180],
        ["B0-1004", "10:09:30", 780],
    ]


@pytest.mark.parametrize("stand_s", [0, 240])
def test_staying_seated_is_no_wait(run, stand_s):
    feed = empty()
    feed["transfers.txt"] = COLUMNS
    for start in range(28800, 39600, 900):
        first, second = add_trip(feed, "A", "W XA", start), add_trip(feed, "B", "XA S", start + 300 + stand_s)
        feed["transfers.txt"] += f",,{first},{second},4,\n"
    assert set(waits(run(feed, HEADER + "XA,A,0,XA,B,0,09:00:00,10:00:00,60,\n")).wait_s) == {0}


def town(routes="ABC", layover_s=0, headway_s=1800, has_bays=False):
    """Buses that all reach the middle of town `layover_s` before they all leave it."""
    feed = empty()
    feed["routes.txt"] = "route_id,route_short_name,route_type\n" + "".join(f"{r},{r},3\n" for r in routes)
    for place, (route, end) in enumerate(zip(routes, "WENS", strict=False)):
        feed["stops.txt"] += f"H{route},Bay {route},50.0,{8 + place / 5000},0,\n"
        hub = f"H{route}" if has_bays else "XA"
        for start in range(25200, 25200 + 10 * headway_s, headway_s):
            add_trip(feed, route, f"{hub} {end}", start)
            add_trip(feed, route, f"{end} {hub}", start + headway_s - layover_s - 300, direction=1)
    return feed


@given(st.sampled_from(["ABC", "ABCD"]), st.sampled_from([0, 60, 300]), st.sampled_from([900, 3600]), st.booleans())
@settings(max_examples=8)
@pytest.mark.slow
def test_a_pulse_is_found_named_scored_as_made_and_kept(run, save, routes, layover_s, headway_s, has_bays):
    feed = town(routes, layover_s, headway_s, has_bays)
    result = run(feed, None, solver="paper")
    (pulse,) = result.summary["pulses"]
    assert (pulse["lines"], pulse["times"], pulse["meets"]) == (list(routes), 9, 9 * len(routes) * (len(routes) - 1))
    assert waits(result).query("not is_stranded").wait_s.max() == max(layover_s - 60, 0)
    after, names = starts(result.out), sorted(starts(save(feed)))
    leaving, coming = ([[t for t in names if t[:2] == route + way] for route in routes] for way in "01")
    for nth in range(9):
        assert min(after[trips[nth + 1]] for trips in leaving) >= max(after[trips[nth]] + 300 for trips in coming)


@pytest.mark.slow
def test_a_setting_frees_pulses_and_two_lines_or_frequent_ones_are_none(broken):
    assert "pulse" in broken(town(layover_s=240), {"A1-0821": 181})
    assert "pulse" not in broken(town(layover_s=240), {"A1-0821": 180})
    assert "pulse" not in broken(town(layover_s=240), {"A1-0821": 181}, config={"limits": {"keep_pulses": False}})
    assert "pulse" not in broken(town("AB", layover_s=240), {"A1-0821": 181})
    assert "pulse" not in broken(town(headway_s=600), {"A1-0725": 30})


def test_a_meet_of_two_lines_at_a_hub_is_kept_after_the_pulse_has_ended(broken):
    feed = town()
    for start in (64800, 72000):
        add_trip(feed, "A", "W XA", start - 300, direction=1)
        add_trip(feed, "B", "XA E", start)
    assert broken(feed, {"A1-1755": 60}) == {"pulse"}
    assert broken(feed, {"A1-1755": 60}, config={"limits": {"keep_pulses": False}}) == set()


@pytest.mark.parametrize(("lone_trips", "is_pulse"), [(1, True), (2, False)])
def test_a_terminal_where_most_trips_leave_alone_has_no_pulse(broken, lone_trips, is_pulse):
    """Three lines leave together on the hour, and each also leaves once or twice an hour by itself."""
    feed = town(headway_s=3600)
    for hour, nth, (place, route) in product(range(7, 17), range(lone_trips), enumerate("ABC")):
        add_trip(feed, route, f"XA {'WEN'[place]}", 3600 * hour + 900 + 1200 * nth + 300 * place)
    assert ("pulse" in broken(feed, {"A1-0855": 60})) == is_pulse


def country(feeder="W XA E", onward="XA S", slack_s=0, headway_s=7200, meets=5, files=None):
    """Bus A reaches X at five past, and bus B leaves it `slack_s` later. The third of each is at 11:00."""
    feed = {**empty(), **(files or {})}
    feed["routes.txt"] = feed["routes.txt"].replace(",1\n", ",3\n")
    to_leave_x_s = 0 if onward.startswith("X") else 330
    for number in range(5):
        start = 39600 + headway_s * (number - 2)
        late_s = 0 if abs(number - 2) <= meets // 2 else 900
        add_trip(feed, "A", feeder, start, trip=f"a{number}")
        add_trip(feed, "B", onward, start + 300 + slack_s + late_s - to_leave_x_s, trip=f"b{number}")
    return feed


@pytest.mark.parametrize(
    "feed",
    [country(meets=1), country(onward="N XA S", headway_s=3600), country(onward="XB S", slack_s=60)],
    ids=["once, where a trip starts", "on the way, each hour", "a walk of 111 s in a minute"],
)
def test_a_rural_meet_gets_no_tighter(broken, feed):
    assert (broken(feed, {"a2": -60}), broken(feed, {"a2": 1})) == (set(), {"rural meet"})


@pytest.mark.parametrize(
    "feed",
    [
        country(headway_s=1800),
        country(slack_s=60),
        country(onward="N XA S", meets=1),
        country(onward="E XA W"),
        country(files={"transfers.txt": COLUMNS + "X,X,,,2,120\n"}),
    ],
    ids=["frequent", "time to walk", "a chance crossing", "passing on a street", "the feed asks for longer"],
)
def test_other_close_calls_are_no_rural_meets(derived, feed):
    assert derived(feed, None, judged=["a2"]).sql("from derived.meets") == []


def test_a_rural_meet_is_scored_as_made_unless_pulses_are_freed(derived):
    counts = HEADER + "XA,A,0,XA,B,0,11:00,12:00,10,\n"
    kept = derived(country(headway_s=3600), counts)
    freed = derived(country(headway_s=3600), counts, config={"limits": {"keep_pulses": False}})
    assert kept.objective.score.input.wait_s.tolist() == [0]
    assert freed.objective.score.input.wait_s.tolist() == [3600 - 60]
