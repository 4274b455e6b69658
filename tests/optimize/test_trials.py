"""Trying single runs with the router."""

import numpy as np
import pytest
from feeds import ALL_PAIRS, add_trip, empty
from hypothesis import given, settings
from hypothesis import strategies as st

from syncline.optimize.trips.trials import Trials


def trials_of(objective, runs, seed=0, stride_s=60):
    return Trials(objective, np.array(runs), np.full(objective.score.problem.clock + 1, stride_s), seed)


def test_of_two_runs_that_are_tried_together_each_is_judged_by_its_own_riders(planner):
    """Red's riders are at Blue's platform at :06:51. Blue leaves at 09:05:30, too early, and at 15:08:30, in time."""
    feed = empty()
    for hour in range(7, 19):
        add_trip(feed, "A", "W XA E", hour * 3600)
        add_trip(feed, "B", "N XB S", hour * 3600 + 180 * (hour != 9))
    objective, runs = planner(feed, od="origin,destination,hour,trips\nW,S,8,60\nW,S,14,60\n", move="trips")
    tried = [runs["B0-0900"], runs["B0-1503"]]
    for seed in range(4):
        shifts = trials_of(objective, tried, seed).improved(objective.score.input).shifts
        assert shifts[tried[0]] >= 81
        assert shifts[tried[1]] >= 0  # A minute earlier, one rider in five would miss it.


def test_a_round_keeps_the_limits_and_the_stride_and_never_loses(planner):
    objective, runs = planner(od=ALL_PAIRS, move="trips")
    today, gains = objective.score.input, []

    @settings(max_examples=8)
    @given(st.integers(0, 10**6), st.sampled_from([10, 60, 120]))
    def check(seed, stride_s):
        plan = trials_of(objective, list(runs.values()), seed, stride_s).improved(today)
        assert not today.problem.limits.broken_by(plan.shifts).any() and not (plan.shifts % stride_s).any()
        gains.append(objective(today) - objective(plan))
        parts = objective.by_journey(plan).sum() + objective.price(plan.shifts)
        assert gains[-1] >= 0 and gains[-1] == pytest.approx(-parts, abs=1e-6)

    check()
    assert max(gains) > 0
