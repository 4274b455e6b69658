"""Timetables with what they cost."""

from collections import deque
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from syncline.arrays import Bools, Floats, Ints, ranges
from syncline.evaluate.waits import Lateness, Prices
from syncline.evaluate.walk_up import WalkUp
from syncline.model.problem import Problem
from syncline.model.timetable import EVERY, Index, Timetable

if TYPE_CHECKING:
    from syncline.evaluate.journeys.travel import Travel


class Scorer:
    """Only the batches that can differ from a nearby score, or from the last one, are scored again."""

    def __init__(self, problem: Problem, prices: Prices, lateness: Lateness, travel: "Travel | None" = None) -> None:
        self.problem, self.prices, self.lateness, self.travel = problem, prices, lateness, travel
        self.input = self.last = Score(self, problem.no_shifts())
        self._lately: deque[Score] = deque(maxlen=4 if travel else 1)

    def __call__(self, shifts: Ints, near: "Score | None" = None) -> "Score":
        """Shifts that were scored lately give the same score again, which spares the router."""
        for known in (self.input, *self._lately):
            if self.travel and np.array_equal(known.shifts, shifts):
                return known
        if near is not None:
            near = min(near, self.last, key=lambda known: np.count_nonzero(known.shifts != shifts))
        self._lately.append(Score(self, shifts, near))
        return self._lately[-1]

    @cached_property
    def walk_up(self) -> WalkUp:
        return WalkUp(self.problem.departures, self.problem.days)

    @cached_property
    def reach_s(self) -> int:
        return self.lateness.reach_s(self.problem.transfers.batches)

    def changed(self, old: Timetable, new: Timetable) -> Ints:
        """The batches whose feeder moved, or that come near a place in the order of departures that changed."""
        slots = np.flatnonzero((old.departure != new.departure) | (old.arrival != new.arrival))
        ready, margin_s = new.transfers.ready, self.reach_s + np.abs(new.shifts).max()
        since = np.where(slots > 0, np.minimum(old.departure[slots - 1], new.departure[slots - 1]), 0) - margin_s
        until = np.maximum(old.departure[slots], new.departure[slots]) + margin_s
        is_apart = since[1:] > until[:-1]  # Both only rise, so spans that overlap are neighbours.
        starts = np.searchsorted(ready, np.append(since[:1], since[1:][is_apart]))
        stops = np.searchsorted(ready, np.append(until[:-1][is_apart], until[-1:]), side="right")
        is_changed = (new.shifts != old.shifts)[new.transfers.batches.feeder]
        is_changed[ranges(starts, stops - starts)] = True
        return np.flatnonzero(is_changed)


class Score:
    """What shifts mean for each batch, for people who walk up, and for each journey. Each is found on demand."""

    def __init__(self, scorer: Scorer, shifts: Ints, near: "Score | None" = None) -> None:
        self.problem, self.shifts, self.scorer, self._near = scorer.problem, shifts, scorer, near

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.problem.transfers, self.shifts)

    @cached_property
    def wait_s(self) -> Ints:
        ready, guess = self.timetable.ready(self._changed), self.problem.transfers.caught[self._changed]
        return self._patched("wait_s", self.timetable.waits(ready, self.timetable.caught(ready, guess)))

    @cached_property
    def cost(self) -> Floats:
        return self._patched("cost", self.scorer.prices.costs(self.wait_s[self._changed], self._changed))

    @cached_property
    def expected_cost(self) -> Floats:
        scorer, _ = self.scorer, self.cost
        expected = self._patched(
            "expected_cost", scorer.prices.expected_costs(self.timetable, scorer.lateness, self._changed)
        )
        scorer.last, self._near = self, None  # It is whole now, and keeps no chain of others alive.
        return expected

    @cached_property
    def is_stranded(self) -> Bools:
        return self.wait_s >= self.problem.transfers.longest_wait_s

    @cached_property
    def walk_up_s(self) -> Floats:
        return self.scorer.walk_up.mean_wait_s(self.shifts)

    @cached_property
    def journey_s(self) -> Floats:
        return self.scorer.travel.costs(self.shifts) if self.scorer.travel else np.empty(0)

    @cached_property
    def _changed(self) -> Index:
        return self.scorer.changed(self._near.timetable, self.timetable) if self._near else EVERY

    def _patched(self, figure: str, changed: np.ndarray) -> np.ndarray:
        if not self._near:
            return changed
        values = getattr(self._near, figure).copy()
        values[self._changed] = changed
        return values
