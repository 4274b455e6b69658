import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import plain_costs, random_problem, settings_with

from syncline.evaluate.choosing import objective_for
from syncline.evaluate.waits import coefficients, wait_cost
from syncline.evaluate.walk_up import WalkUp
from syncline.model.problem import Departures
from syncline.settings.model import CostSettings

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize(
    ("wait_s", "headway_s", "dwell_s", "minutes"),
    [
        (0, 300, 45, 1.5),  # 2 * 0.75
        (20.1, 300, 45, 0.75),  # Half way to the comfortable wait.
        (40.2, 300, 45, 0),
        (160.2, 300, 45, 6.410615),  # 2.7 * (1 + 0.67 / 3.58) * 2
        (0, 300, 0, 1.0),  # No dwell counts as 30 s.
        (100.2, 60, 30, 5.4),  # h - DT counts as twice the comfortable wait, which doubles the slope.
    ],
)
def test_equation_4_by_hand(wait_s, headway_s, dwell_s, minutes):
    tight, slope = coefficients(np.array(headway_s), np.array(dwell_s), CostSettings())
    assert wait_cost(np.array(wait_s), tight, slope, 40.2) == pytest.approx(minutes, abs=1e-6)


@given(seeds)
@settings(max_examples=8)
def test_costs_equal_a_plain_reading_of_the_model(seed):
    problem = random_problem(seed, hours=3)
    shifts = np.append(np.random.default_rng(seed).integers(-400, 400, problem.clock), 0)
    outcome = objective_for(problem, settings_with()).score(shifts)
    assert outcome.cost == pytest.approx(plain_costs(problem, shifts))
    assert outcome.expected_cost == pytest.approx(plain_costs(problem, shifts, spread=45))


@given(seeds)
def test_a_score_is_the_same_whether_all_is_scored_or_only_what_changed(seed):
    problem, random = random_problem(seed), np.random.default_rng(seed)
    objective = objective_for(problem, settings_with())
    near = objective.score.input
    for _ in range(4):
        shifts = near.shifts.copy()
        shifts[random.integers(problem.clock, size=3)] = random.integers(-600, 600, 3)
        near, full = objective.score(shifts, near), objective_for(problem, settings_with()).score(shifts)
        assert near.expected_cost == pytest.approx(full.expected_cost)
        assert list(objective.breaches(near)) == list(objective.breaches(full))


def test_uneven_gaps_lengthen_the_walk_up_wait():
    walk_up = WalkUp(Departures(np.zeros(3, int), np.zeros(3, int), np.arange(3), np.array([0, 600, 1200])), days=1)
    assert walk_up.mean_wait_s(np.zeros(4, int)) == [300]
    assert walk_up.mean_wait_s(np.array([0, 300, 0, 0])) == [(900**2 + 300**2) / 2400]
    assert walk_up.mean_wait_s(np.array([0, 900, -600, 0])) == [(600**2 + 900**2) / 3000]  # One overtakes the other.
