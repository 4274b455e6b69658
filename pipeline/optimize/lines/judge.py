"""Keeps the best plan that passes the guard. The guard is slow, so it sees only plans that could become the best."""

import numpy as np

from syncline.basics.arrays import Ints
from syncline.evaluate.scoring import Score
from syncline.optimize.lines.period import PeriodModel
from syncline.optimize.lines.tables import PairTables
from syncline.optimize.progress import Progress

TIE = 1e-4


class Judge:
    """Costs here are on the scale of the tables. A plan's true cost also counts what it does to other periods."""

    def __init__(self, model: PeriodModel, tables: PairTables, progress: Progress, time_share: float = 1) -> None:
        self.model = model
        self.tables = tables
        self.progress = progress
        self.time_share = time_share  # This period's share of the time that is left.
        self.best = tables.no_change()
        self.best_cost = float(tables.score(self.best))
        self.tests = 0
        self._elsewhere = model.objective(model.base) - self.best_cost
        self._verdicts: dict[bytes, float | None] = {self.best.tobytes(): self.best_cost}
        self._close: list[tuple[int, float, Score]] = [(self._runs_moved(model.base), self.best_cost, model.base)]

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
            below = self.worth_testing if below is None else max(below, self.worth_testing)
            shifts = self.model.shifts(plan)
            can_only_tie = below <= self.worth_testing
            is_beaten = can_only_tie and self._is_beaten(int(np.count_nonzero(shifts)), float(self.tables.score(plan)))
            objective = self.model.objective
            self._verdicts[plan.tobytes()] = None
            score = None if is_beaten else objective.score(shifts, near=self.model.base)
            if score and (cost := objective(score)) < below + self._elsewhere and objective.passes(score):
                self._verdicts[plan.tobytes()] = cost - self._elsewhere
                self._keep(plan, cost - self._elsewhere, score)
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

    def winner(self) -> Score:
        """Of the plans that tie with the best, the one that moves the fewest runs."""
        return min(self._close, key=lambda entry: entry[:2])[2]

    def _keep(self, plan: Ints, cost: float, score: Score) -> None:
        if cost < self.best_cost:
            self.best = plan.copy()
            self.best_cost = cost
            self.record()
        moved = self._runs_moved(score)
        if not self._is_beaten(moved, cost):
            self._close.append((moved, cost, score))
        self._close = [entry for entry in self._close if entry[1] <= self.worth_testing + 1e-9]

    def _is_beaten(self, moved: int, cost: float) -> bool:
        return any(entry[0] <= moved and entry[1] <= cost for entry in self._close)

    @staticmethod
    def _runs_moved(score: Score) -> int:
        return int(np.count_nonzero(score.shifts))
