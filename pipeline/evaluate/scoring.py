"""Timetables with what they cost."""

from functools import cached_property

import numpy as np

from syncline.arrays import Bools, Floats, Ints, covered
from syncline.evaluate.waits import Prices, lateness
from syncline.evaluate.walk_up import WalkUp
from syncline.model.problem import Problem
from syncline.model.timetable import EVERY, Index, Timetable


class Scorer:
    """Only the batches that can differ from a nearby score, or from the last one, are scored again."""

    def __init__(self, problem: Problem, prices: Prices, spread_s: int) -> None:
        self.problem, self.prices, self.spread_s = problem, prices, spread_s
        self.walk_up = WalkUp(problem.departures, problem.days)
        self.input = self.last = Score(self, problem.no_shifts())

    def __call__(self, shifts: Ints, near: "Score | None" = None) -> "Score":
        if near is not None:
            near = min(near, self.last, key=lambda known: np.count_nonzero(known.shifts != shifts))
        return Score(self, shifts, near)

    @cached_property
    def _ready(self) -> Ints:
        return self.input.timetable.ready()

    def changed(self, old: Timetable, new: Timetable) -> Ints:
        """The batches whose feeder moved, or that come near a place in the order of departures that changed."""
        slots = np.flatnonzero((old.departure != new.departure) | (old.arrival != new.arrival))
        margin_s = lateness(self.spread_s).seconds[-1] + np.abs(new.shifts).max()
        since = np.where(slots > 0, np.minimum(old.departure[slots - 1], new.departure[slots - 1]), 0)
        until = np.maximum(old.departure[slots], new.departure[slots])
        starts, stops = (
            np.searchsorted(self._ready, since - margin_s),
            np.searchsorted(self._ready, until + margin_s + 1),
        )
        is_moved = (new.shifts != old.shifts)[new.transfers.batches.feeder]
        return np.flatnonzero(covered(starts, stops, len(self._ready)) | is_moved)


class Score:
    """What shifts mean for each batch, and for people who walk up. The dearer figures are found on demand."""

    def __init__(self, scorer: Scorer, shifts: Ints, near: "Score | None" = None) -> None:
        self.problem, self.shifts, self._scorer, self._near = scorer.problem, shifts, scorer, near
        self.timetable = Timetable(self.problem.transfers, shifts)
        self._changed: Index = scorer.changed(near.timetable, self.timetable) if near else EVERY
        wait_s = self.timetable.waits(self.timetable.ready(self._changed))
        cost = scorer.prices.costs(wait_s, self._changed)
        self.wait_s: Ints = self._patched(near.wait_s, wait_s) if near else wait_s
        self.cost: Floats = self._patched(near.cost, cost) if near else cost

    @cached_property
    def expected_cost(self) -> Floats:
        scorer, near, self._near = self._scorer, self._near, None
        expected = scorer.prices.expected_costs(self.timetable, scorer.spread_s, self._changed)
        scorer.last = self
        return self._patched(near.expected_cost, expected) if near else expected

    @cached_property
    def is_stranded(self) -> Bools:
        return self.wait_s >= self.problem.transfers.longest_wait_s

    @cached_property
    def walk_up_s(self) -> Floats:
        return self._scorer.walk_up.mean_wait_s(self.shifts)

    def _patched(self, old: np.ndarray, new: np.ndarray) -> np.ndarray:
        values = old.copy()
        values[self._changed] = new
        return values
