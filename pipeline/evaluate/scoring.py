"""Timetables with what they cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints, ranges
from syncline.evaluate.waits import Lateness, Prices
from syncline.evaluate.walk_up import WalkUp
from syncline.model.boards import EVERY, Boards, Index
from syncline.model.limits import Limits
from syncline.model.overlay import Overlay
from syncline.model.problem import Problem
from syncline.model.timetable import Timetable
from syncline.model.trips import Trips
from syncline.settings.model import CostSettings

if TYPE_CHECKING:
    from syncline.evaluate.journeys.evaluator import Evaluator


@dataclass(frozen=True, eq=False)
class Costing:
    """All that a score is worked out from."""

    problem: Problem
    prices: Prices
    lateness: Lateness
    evaluator: "Evaluator | None" = None  # Where journeys are known.

    @cached_property
    def walk_up(self) -> WalkUp:
        return WalkUp(self.problem.departures, self.problem.days)

    @cached_property
    def reach_s(self) -> int:
        return self.lateness.reach_s(self.problem.transfers.batches)

    def changed(self, old: Boards, new: Boards) -> Ints:
        """The batches whose feeder moved, or that come near a place in the order of departures that changed."""
        slots = np.flatnonzero((old.departure != new.departure) | (old.arrival != new.arrival))
        ready = new.transfers.ready
        margin_s = self.reach_s + np.abs(new.shifts).max()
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

    def __init__(self, costing: Costing, shifts: Ints, near: "Score | None" = None) -> None:
        self.problem = costing.problem
        self.costing = costing
        self._near = near
        self.shifts = shifts.copy()
        self.shifts.setflags(write=False)

    @property
    def is_whole(self) -> bool:
        return "expected_cost" in vars(self)

    @property
    def is_today(self) -> bool:
        return not self.shifts.any()

    @property
    def runs_moved(self) -> int:
        """Of the planned dates."""
        return self.problem.runs_moved(self.shifts)

    @cached_property
    def trips(self) -> Sequence[Trips]:
        return [day.shifted(self.shifts) for day in self.problem.trips]

    def timetables(self, evaluator: "Evaluator") -> Sequence[Timetable]:
        """Evaluators differ in the lateness that their timetables have."""
        return evaluator.today if self.is_today else evaluator.shifted(self.shifts)

    def costs_for(self, evaluator: "Evaluator") -> Floats:
        return evaluator.costs_with(self.shifts)

    @cached_property
    def boards(self) -> Boards:
        return Boards(self.problem.transfers, self.shifts)

    @cached_property
    def wait_s(self) -> Ints:
        ready = self.boards.ready(self._changed)
        guess = self.problem.transfers.caught[self._changed]
        return self._patched("wait_s", self.boards.waits(ready, self.boards.caught(ready, guess)))

    @cached_property
    def cost(self) -> Floats:
        return self._patched("cost", self.costing.prices.costs(self.wait_s[self._changed], self._changed))

    @cached_property
    def expected_cost(self) -> Floats:
        costing = self.costing
        _ = self.cost
        expected = self._patched(
            "expected_cost", costing.prices.expected_costs(self.boards, costing.lateness, self._changed)
        )
        self._near = None  # It is whole now, and keeps no chain of others alive.
        return expected

    @cached_property
    def is_stranded(self) -> Bools:
        return self.wait_s >= self.problem.transfers.longest_wait_s

    @cached_property
    def walk_up_s(self) -> Floats:
        return self.costing.walk_up.mean_wait_s(self.shifts)

    @cached_property
    def journey_s(self) -> Floats:
        return self.costs_for(self.costing.evaluator) if self.costing.evaluator else np.empty(0)

    @cached_property
    def _changed(self) -> Index:
        return self.costing.changed(self._near.boards, self.boards) if self._near else EVERY

    def _patched(self, figure: str, changed: np.ndarray) -> np.ndarray:
        if not self._near:
            return changed
        values = getattr(self._near, figure).copy()
        values[self._changed] = changed
        return values


class EditedScore(Score):
    """The same for a Schedule. Its problem has the edits in it, so its shifts are all zero."""

    def __init__(self, today: Costing, overlay: Overlay, limits: Limits, cost: CostSettings) -> None:
        problem = overlay.problem(limits)
        prices = Prices.of(problem.transfers.batches, cost)
        super().__init__(replace(today, problem=problem, prices=prices), problem.no_shifts())
        self.overlay = overlay
        self._costs: dict[Evaluator, Floats] = {}

    @property
    def is_today(self) -> bool:
        schedule = self.overlay.schedule
        return not (schedule.is_moved | schedule.is_added_or_cancelled).any()

    @property
    def runs_moved(self) -> int:
        is_moved = self.overlay.schedule.is_moved
        return int(np.count_nonzero(is_moved & self.problem.is_planned()[: len(is_moved)]))

    @cached_property
    def trips(self) -> Sequence[Trips]:
        return self.problem.trips

    def timetables(self, evaluator: "Evaluator") -> Sequence[Timetable]:
        if self.is_today:
            return evaluator.today
        is_own = all(a is b for a, b in zip(evaluator.today, self.overlay.today.timetables, strict=True))
        return self.problem.timetables if is_own else self.overlay.timetables(evaluator.today)

    def costs_for(self, evaluator: "Evaluator") -> Floats:
        if evaluator not in self._costs:
            self._costs[evaluator] = (
                evaluator.before_s if self.is_today else evaluator.costs(self.timetables(evaluator))
            )
        return self._costs[evaluator]


class Scorer:
    """Only the batches that can differ from a nearby score, or from the last whole one, are scored again."""

    def __init__(self, costing: Costing) -> None:
        self.costing = costing
        self.problem = costing.problem
        self.input = self._latest = self._whole = Score(costing, self.problem.no_shifts())

    def __call__(self, shifts: Ints, near: Score | None = None) -> Score:
        if not shifts.any():
            return self.input
        self._whole = self._latest if self._latest.is_whole else self._whole
        if near is not None:
            near = min(near, self._whole, key=lambda known: np.count_nonzero(known.shifts != shifts))
        self._latest = Score(self.costing, shifts, near)
        return self._latest
