"""Turnarounds, shared platforms, and runs that are one vehicle. Each bound is worked out by hand."""

import pytest
from feeds import add_trip, crossing, edited, sparse, starts
from hypothesis import given, settings
from hypothesis import strategies as st

from syncline.evaluate.comparison.trips import operating

OUT, BACK = ("A", "W XA E"), ("A", "E XA W")
MORE_STOPS = (
    "EP,East,50.0,8.02,1,\nE1,Platform 1,50.0,8.02,0,EP\nE2,Platform 2,50.0,8.02,0,EP\n"
    "O,Opposite,50.0005,8.02,0,\nM,Mill Street,50.004,8.01,0,\nF,Far,50.0,8.06,0,\n"
)


def network(*trips, route_type=1):
    feed = sparse(*trips)
    feed["stops.txt"] += MORE_STOPS
    return edited(feed, "routes.txt", lambda row: {"route_type": route_type})


TURNS = {
    "named platforms": (("A", "W XA E1"), ("A", "E2 XA W"), "", ""),
    "another street": (("A", "W M E"), BACK, "", ""),
    "another street and stop": (("A", "W M O"), BACK, "", ""),
    "another line by another street": (("A", "W M E"), ("B", "E XB S"), "", ""),
    "a block for each trip": (OUT, BACK, "a", "b"),
    "one block is blank": (OUT, BACK, "a", ""),
}


@given(st.sampled_from(sorted(TURNS)), st.integers(0, 700))
@settings(max_examples=14)
@pytest.mark.slow
def test_a_turnaround_keeps_three_minutes_or_what_it_has(broken, kind, layover_s):
    arriving, leaving, first_block, second_block = TURNS[kind]
    feed = network((*arriving, 32400, first_block), (*leaving, 33000 + layover_s, second_block), route_type=3)
    spare_s = max(layover_s - 180, 0)
    assert (broken(feed, {"a": spare_s}), broken(feed, {"a": spare_s + 1})) == (set(), {"turnaround"})


@pytest.mark.parametrize("kind", TURNS)
def test_every_kind_of_turnaround_holds(broken, kind):
    arriving, leaving, first_block, second_block = TURNS[kind]
    assert broken(network((*arriving, 32400, first_block), (*leaving, 33180, second_block)), {"a": 1}) == {"turnaround"}


def test_a_vehicle_whose_block_goes_on_does_not_turn_into_another_run(broken):
    feed = network((*OUT, "09:00:00", "1"), (*BACK, "09:13:00"), (*BACK, "09:40:00", "1"))
    assert broken(feed, {"a": 200}) == set()


@given(st.sampled_from([0, 2, 5, 7, 12, 109, 300, 401, 500, 600, 900, 1400]), st.integers(90, 200))
@settings(max_examples=12)
@pytest.mark.slow
def test_whatever_runs_on_rails_keeps_its_distance(broken, route_type, gap_s):
    feed = network((*OUT, 32400), ("B", "W XA", 32400 + gap_s), route_type=route_type)
    assert "separation" in broken(feed, {"a": gap_s - 89})


@given(st.sampled_from(["XA F", "N XA S"]), st.integers(90, 300))
@settings(max_examples=8)
@pytest.mark.slow
def test_trains_that_share_only_a_platform_keep_their_distance(broken, stops, gap_s):
    feed = network((*OUT, 32400))
    for trip, start_s in (("first", 14400), ("b", 32400 + gap_s + 330 * (stops == "XA F")), ("last", 68400)):
        add_trip(feed, "B", stops, start_s, trip=trip)
    assert (broken(feed, {"a": gap_s - 90}), broken(feed, {"a": gap_s - 89})) == (set(), {"platform"})


def test_a_stop_with_trains_of_two_lines_at_once_has_a_track_for_each(broken):
    assert broken(network((*OUT, "09:00:00"), ("B", "N XA S", "09:02:00")), {"a": 120}) == set()


@given(st.sampled_from(["splits", "joins", "own platform", "copy"]), st.integers(-60, 60), st.integers(-60, 60))
@settings(max_examples=12)
@pytest.mark.slow
def test_one_vehicle_has_one_shift(broken, kind, first_s, second_s):
    other = {"splits": ("B", "W XA S"), "joins": ("B", "N XA E"), "own platform": ("B", "W XB S"), "copy": OUT}[kind]
    feed = network((*OUT, "09:00:00"), (*other, "09:00:00"), route_type=3 if kind == "copy" else 2)
    assert ("one vehicle" in broken(feed, {"a": first_s, "b": second_s})) == (first_s != second_s)
    assert broken(feed, {"a": first_s, "b": first_s}) == set()


@pytest.mark.parametrize("move", ["lines", "trips"])
def test_plans_move_the_copies_of_a_trip_as_one(run, save, move):
    feed = crossing(service="twin", feed=crossing(), prefix="x")
    feed["calendar.txt"] += "twin,1,1,1,1,1,0,0,20300101,20901231\n"
    after = starts(run(feed, move=move).out)
    assert after != starts(save(feed))
    assert [trip for trip in after if trip[0] != "x" and after[trip] != after["x" + trip]] == []


@given(st.booleans(), st.integers(0, 120))
@settings(max_examples=8)
@pytest.mark.slow
def test_a_vehicle_that_runs_on_with_riders_gains_a_minutes_stand_at_most(broken, by_block, stand_s):
    block = "1" * by_block
    feed = network((*OUT, 32400, block), ("B", "E F", 33000 + stand_s, block))
    feed["transfers.txt"] = "from_trip_id,to_trip_id,transfer_type\n" + "a,b,4\n" * (not by_block)
    assert (broken(feed, {"b": 60}), broken(feed, {"b": 61})) == (set(), {"through running"})


def test_a_vehicle_that_everyone_leaves_may_stand(broken):
    feed = network((*OUT, "09:00:00", "1"), ("B", "E F", "09:10:00", "1"))
    feed["transfers.txt"] = "from_trip_id,to_trip_id,transfer_type\na,b,5\n"
    assert broken(feed, {"b": 300}) == set()


def test_blocks_on_one_direction_alone_leave_the_turnarounds_to_the_other(broken):
    """The block goes on from W, so its vehicle gets back there by a run that has no block."""
    feed = network((*OUT, "09:00:00", "1"), (*BACK, "09:13:00"), (*OUT, "09:26:00", "1"))
    assert (broken(feed, {"a": 1}), broken(feed, {"b": 1})) == ({"turnaround"}, {"turnaround"})


def test_the_layover_that_is_stated_is_the_one_that_is_checked(derived):
    """The bus leaves again from a stop of another name across the street, five minutes after it came."""
    found = derived(network(("A", "W M O", "09:00:00"), (*BACK, "09:15:00"), route_type=3))
    assert (found.broken({"a": 120}), found.broken({"a": 121})) == (set(), {"turnaround"})
    shifts = found.problem.no_shifts()
    shifts[found.sections["a"]] = 120
    stated = operating(found.problem.trips, [day.shifted(shifts) for day in found.problem.trips])
    assert (stated["layovers_shrunk"], stated["least_shrunk_layover_s"]) == (1, 180)
