"""The guard: on no date may a plan be worse than the input."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from syncline.arrays import Floats, Ints, covered
from syncline.optimize.cost import EVERY, Index, Scorer, Timetable, lateness
from syncline.optimize.problem import Problem
from syncline.optimize.walk_up import WalkUp
from syncline.settings.model import Settings

ROUNDING = 1e-9


class Breach(NamedTuple):
    rule: Literal["stranded", "cost", "walk-up wait", "expected cost"]
    day: int
    amount: float  # Batches that are stranded, or the rise in percent.


@dataclass
class Outcome:
    """What shifts mean for each batch."""

    shifts: Ints
    timetable: Timetable
    wait_s: Ints
    cost: Floats
    expected_cost: Floats


class Guard:
    """`base` is the plan so far. Only batches that can differ from it, or from the last test, are rescored."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.scorer = problem, Scorer(problem)
        self.walk_up = WalkUp(problem.departures, problem.days)
        self.walk_up_rise_percent = settings.limits.walk_up_rise_percent
        self._spread_s, self._plans_for_lateness = settings.expected_spread_s, settings.spread_s > 0
        self._weights = problem.batches.weight * problem.batches.in_period
        timetable = Timetable(problem, problem.no_shifts())
        self._ready = timetable.ready()
        wait_s = timetable.waits(self._ready)
        expected = self.scorer.expected_costs(timetable, self._spread_s)
        self.input = self.base = Outcome(problem.no_shifts(), timetable, wait_s, self.scorer.costs(wait_s), expected)
        self._last = self.input
        self.is_served = wait_s < problem.cost.longest_wait_s
        self.input_walk_up_s = self.walk_up.mean_wait_s(problem.no_shifts())
        self._input_cost, self._input_expected = self._by_day(self.input.cost), self._by_day(expected)

    def objective(self, outcome: Outcome) -> float:
        """What the search minimizes: the weighted cost within the periods."""
        return float((self._weights * (outcome.expected_cost if self._plans_for_lateness else outcome.cost)).sum())

    def passing(self, shifts: Ints, below: float = np.inf) -> Outcome | None:
        """The outcome, if it passes and its objective is below `below`. Stops at the first sign that it will not."""
        outcome, changed = self._rescored(shifts)
        if not self._plans_for_lateness and self.objective(outcome) >= below:
            return None
        return None if next(self._breaches(outcome, changed), None) or self.objective(outcome) >= below else outcome

    def review(self, shifts: Ints) -> tuple[Outcome, list[Breach]]:
        """Scores every batch afresh, and finds every breach."""
        timetable = Timetable(self.problem, shifts)
        wait_s = timetable.waits(timetable.ready())
        outcome = Outcome(shifts, timetable, wait_s, self.scorer.costs(wait_s), self.input.expected_cost)
        return outcome, list(self._breaches(outcome, EVERY))

    def newly_stranded(self, outcome: Outcome) -> Ints:
        return np.flatnonzero(self.is_served & (outcome.wait_s >= self.problem.cost.longest_wait_s))

    def walk_up_rise(self, shifts: Ints) -> Floats:
        """In percent, for each date."""
        return (
            100 * (self.walk_up.mean_wait_s(shifts) - self.input_walk_up_s) / np.maximum(self.input_walk_up_s, ROUNDING)
        )

    def _rescored(self, shifts: Ints) -> tuple[Outcome, Ints]:
        timetable = Timetable(self.problem, shifts)
        near = min(self.base, self._last, key=lambda known: np.count_nonzero(known.shifts != shifts))
        changed = self._changed(near, shifts, timetable)
        wait_s, cost = near.wait_s.copy(), near.cost.copy()
        wait_s[changed] = timetable.waits(timetable.ready(changed))
        cost[changed] = self.scorer.costs(wait_s[changed], changed)
        return Outcome(shifts, timetable, wait_s, cost, near.expected_cost), changed

    def _changed(self, near: Outcome, shifts: Ints, timetable: Timetable) -> Ints:
        """The batches whose feeder moved, or that come near a place in the order of departures that changed."""
        old = near.timetable
        slots = np.flatnonzero((old.departure != timetable.departure) | (old.arrival != timetable.arrival))
        margin_s = lateness(self._spread_s).seconds[-1] + np.abs(shifts).max()
        since = np.where(slots > 0, np.minimum(old.departure[slots - 1], timetable.departure[slots - 1]), 0)
        until = np.maximum(old.departure[slots], timetable.departure[slots])
        starts, stops = (
            np.searchsorted(self._ready, since - margin_s),
            np.searchsorted(self._ready, until + margin_s + 1),
        )
        is_moved = shifts != near.shifts
        return np.flatnonzero(covered(starts, stops, len(self._ready)) | is_moved[self.problem.batches.feeder])

    def _breaches(self, outcome: Outcome, changed: Index) -> Iterator[Breach]:
        """The cheapest tests come first. The last one brings the outcome's expected costs up to date."""
        stranded = np.bincount(self.problem.batches.day[self.newly_stranded(outcome)])
        yield from (Breach("stranded", int(day), int(stranded[day])) for day in np.flatnonzero(stranded))
        yield from _rises("cost", _percent(self._by_day(outcome.cost), self._input_cost), 0)
        yield from _rises("walk-up wait", self.walk_up_rise(outcome.shifts), self.walk_up_rise_percent)
        outcome.expected_cost = outcome.expected_cost.copy()
        outcome.expected_cost[changed] = self.scorer.expected_costs(outcome.timetable, self._spread_s, changed)
        self._last = outcome
        yield from _rises("expected cost", _percent(self._by_day(outcome.expected_cost), self._input_expected), 0)

    def _by_day(self, values: Floats) -> Floats:
        edges = np.searchsorted(self.problem.batches.day, np.arange(1, self.problem.days))
        return np.array([part.sum() for part in np.split(values, edges)])


def _percent(new: Floats, old: Floats) -> Floats:
    return 100 * (new - old) / np.maximum(old, ROUNDING)


def _rises(rule: Literal["cost", "walk-up wait", "expected cost"], percent: Floats, allowed: float) -> Iterator[Breach]:
    return (Breach(rule, int(day), float(percent[day])) for day in np.flatnonzero(percent > allowed + ROUNDING))
