"""Keeps the best plan that passes the guard. The guard is slow, so it sees only plans that could become the best."""

import numpy as np

from syncline.arrays import Ints
from syncline.optimize.guard import Outcome
from syncline.optimize.lines.period import PeriodModel
from syncline.optimize.lines.tables import PairTables
from syncline.optimize.progress import Progress

TIE = 1e-4


class Judge:
    """Costs here are on the scale of the tables. A plan's true cost also counts what it does to other periods."""

    def __init__(self, model: PeriodModel, tables: PairTables, progress: Progress) -> None:
        self.model, self.tables, self.progress = model, tables, progress
        self.best = tables.no_change()
        self.best_cost = float(tables.score(self.best))
        self.tests = 0
        self._elsewhere = model.guard.objective(model.guard.base) - self.best_cost
        self._verdicts: dict[bytes, float | None] = {self.best.tobytes(): self.best_cost}
        self._close: list[tuple[int, float, Outcome]] = [
            (self._runs_moved(model.guard.base), self.best_cost, model.guard.base)
        ]

    @property
    def worth_testing(self) -> float:
        """A plan below this cost would beat the best, or tie with it."""
        return self.best_cost + TIE * abs(self.best_cost)

    def has_seen(self, plan: Ints) -> bool:
        return plan.tobytes() in self._verdicts

    def test(self, plan: Ints, below: float | None = None) -> float | None:
        """The plan's true cost, if it passes and costs less than `below`."""
        if not self.has_seen(plan):
            self.tests += 1
            guard, below = self.model.guard, self.worth_testing if below is None else max(below, self.worth_testing)
            shifts = self.model.shifts(plan)
            can_only_tie = below <= self.worth_testing
            is_beaten = can_only_tie and self._is_beaten(int(np.count_nonzero(shifts)), float(self.tables.score(plan)))
            outcome = None if is_beaten else guard.passing(shifts, below + self._elsewhere)
            cost = None if outcome is None else guard.objective(outcome) - self._elsewhere
            self._verdicts[plan.tobytes()] = cost
            if outcome is not None and cost is not None:
                self._keep(plan, cost, outcome)
        return self._verdicts[plan.tobytes()]

    def test_in_order(self, plans: Ints) -> bool:
        """Tests the plans from the cheapest up, as long as they could win. False if time ran out first."""
        costs = self.tables.score(plans)
        for index in np.argsort(costs, kind="stable"):
            if costs[index] >= self.worth_testing:
                break
            if self.progress.is_out_of_time():
                return False
            self.test(plans[index])
        return True

    def record(self) -> None:
        self.progress.record(self.best_cost + self._elsewhere)

    def winner(self) -> Outcome:
        """Of the plans that tie with the best, the one that moves the fewest runs."""
        return min(self._close, key=lambda entry: entry[:2])[2]

    def _keep(self, plan: Ints, cost: float, outcome: Outcome) -> None:
        if cost < self.best_cost:
            self.best, self.best_cost = plan.copy(), cost
            self.record()
        moved = self._runs_moved(outcome)
        if not self._is_beaten(moved, cost):
            self._close.append((moved, cost, outcome))
        self._close = [entry for entry in self._close if entry[1] <= self.worth_testing + 1e-9]

    def _is_beaten(self, moved: int, cost: float) -> bool:
        return any(entry[0] <= moved and entry[1] <= cost for entry in self._close)

    @staticmethod
    def _runs_moved(outcome: Outcome) -> int:
        return int(np.count_nonzero(outcome.shifts))
