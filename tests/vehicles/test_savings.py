"""Shifts that save vehicles, on arrays."""

from itertools import product
from types import SimpleNamespace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from workings import RULES, kind_of_day, workings

from syncline.evaluate.vehicles.meter import least_fleet
from syncline.model.limits import OPEN, Limits
from syncline.optimize.vehicles import savings

CLOCK = -1


def found(trips, *limits, seated=(), allows=lambda shifts: True):
    """A limit is two trips, or the clock and one, with the least and the most minutes between their shifts."""
    rows = np.array([(a % (len(trips) + 1), b, 60 * low, 60 * high, OPEN) for a, b, low, high in limits], int)
    problem = SimpleNamespace(
        limits=Limits(*rows.reshape(-1, 5).T), sections=SimpleNamespace(run=np.arange(len(trips))), clock=len(trips)
    )
    return list(savings(problem, kind_of_day(workings(*trips), seated), 180, 60, allows)), problem.limits


def minutes(*arguments, **options):
    return [(saving.shifts[:-1] // 60).tolist() for saving in found(*arguments, **options)[0]]


TWO_LATE = [("1", "AB", 0, 30), ("1", "BA", 31, 60)]


def test_a_near_miss_is_named_and_mended_by_the_trip_that_may_move():
    ((shifts, near_misses),), _ = found(TWO_LATE, (CLOCK, 0, 0, 0))
    assert (shifts.tolist(), near_misses) == ([0, 120, 0], [(0, 1, 120)])


def test_two_trips_share_a_move_that_is_too_large_for_one():
    assert minutes([("1", "AB", 0, 30), ("1", "BA", 27, 60)]) == [[-3, 3]]
    assert minutes([("1", "AB", 0, 30), ("1", "BA", 26, 60)]) == []


def test_a_trip_that_a_limit_ties_to_the_moved_one_gives_way():
    trips = [*TWO_LATE, ("T", "CD", 31, 60)]
    assert minutes(trips, (CLOCK, 0, 0, 0), (1, 2, -1, 1)) == [[0, 2, 1]]
    assert minutes(trips, (CLOCK, 0, 0, 0), (1, 2, -1, 1), (CLOCK, 2, 0, 0)) == []


def test_a_move_that_would_break_the_next_turn_takes_that_trip_along():
    trips = [*TWO_LATE, ("1", "AB", 64, 90)]
    assert minutes(trips, (CLOCK, 0, 0, 0)) == [[0, 2, 1]]
    assert minutes(trips, (CLOCK, 0, 0, 0), allows=lambda shifts: not shifts[2]) == []


def test_a_vehicle_is_saved_only_if_both_peaks_can_spare_it():
    trips = [*TWO_LATE, ("1", "AB", 600, 630), ("1", "BA", 632, 660)]
    assert minutes(trips, (CLOCK, 0, 0, 0), (CLOCK, 2, 0, 0)) == [[0, 2, 0, 1]]


def test_no_saving_parts_seated_riders_from_their_vehicle():
    trips = [("1", "AB", 0, 30), ("1", "BA", 31, 60), ("2", "BA", 30, 60)]
    assert minutes(trips, seated=[(0, 2)]) == []


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 5)), min_size=4, max_size=9),
    st.lists(st.tuples(st.integers(-1, 3), st.integers(0, 3), st.integers(-3, 0), st.integers(0, 3)), max_size=5),
)
@settings(max_examples=25)
def test_each_saving_saves_one_more_and_any_choice_of_them_keeps_the_limits(starts, limits):
    trips = [("1", "AA", 30 * wave + late, 30 * wave + late + 29) for wave, late in starts]
    each, bounds = found(trips, *limits)
    shifts = np.array([saving.shifts for saving in each], int).reshape(-1, len(trips) + 1)
    work = workings(*trips)
    fleets = [least_fleet(work.shifted(shifts[:taken].sum(axis=0)), RULES) for taken in range(len(each) + 1)]
    assert (np.diff(fleets) < 0).all()
    for chosen in product([False, True], repeat=len(each)):
        total = shifts[list(chosen)].sum(axis=0)
        assert np.abs(total).max() <= 180
        assert not bounds.broken_by(total).any()
