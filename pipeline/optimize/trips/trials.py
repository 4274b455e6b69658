"""Tries single runs a few minutes either way, and routes the riders to see what happens.

On fixed paths, whoever misses a connection waits for the next run. Where lines run side by side, they take another way
and lose little, so the annealing shuns moves that would gain. Runs that are hours apart are tried in one routing, since
they carry different riders.
"""

from collections.abc import Iterator

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.times import HOUR
from syncline.evaluate.journeys.objective import JourneyObjective
from syncline.evaluate.scoring import Score
from syncline.optimize.pushing import in_whole_strides

MOVES_S = (-180, -60, 60, 180)
LEAD_S = 3600  # Most of a run's riders set out no earlier than this before its start.
TRIALS_IN_A_ROUND = 5


class Trials:
    def __init__(self, objective: JourneyObjective, runs: Ints, stride_s: Ints, seed: int) -> None:
        self._objective, self._problem, self._stride_s = objective, objective.score.problem, stride_s
        sections, self._hour = self._problem.sections, objective.evaluator.column("hour")
        self._first_hour, self._last_hour = (sections.start_s - LEAD_S) // HOUR, sections.end_s // HOUR
        moves = [(run, move_s) for run in np.unique(sections.run[runs]).tolist() for move_s in MOVES_S]
        self._untried = [moves[number] for number in np.random.default_rng(seed).permutation(len(moves))]

    def improved(self, plan: Score) -> Score:
        """After one round, which takes one more routing than it has trials."""
        objective, shifts, costs = self._objective, plan.shifts, self._objective.by_journey(plan)
        for _ in range(TRIALS_IN_A_ROUND):
            moves = dict(sorted(self._apart(shifts), key=lambda each: self._last_hour[each[0]]))
            if not moves:
                break
            shifts, costs = self._those_that_gain(shifts, costs, moves)
        tried = objective.score(shifts)
        return tried if objective(tried) < objective(plan) and objective.passes(tried) else plan

    def _apart(self, shifts: Ints) -> Iterator[tuple[int, Ints]]:
        """Untried moves that keep every limit and share no hour."""
        problem, taken, left = self._problem, set[int](), []
        for run, move_s in self._untried:
            if not taken.isdisjoint(hours := range(self._first_hour[run], self._last_hour[run] + 1)):
                left.append((run, move_s))
                continue
            move = in_whole_strides(move_s, self._stride_s[run]) * problem.sections_of(np.array([run]))
            if not problem.limits.broken_by(shifts + move).any():
                taken.update(hours)
                yield run, move
        self._untried = left

    def _those_that_gain(self, shifts: Ints, costs: Floats, moves: dict[int, Ints]) -> tuple[Ints, Floats]:
        """A journey's change is put down to the first moved run that has not ended before its hour."""
        objective = self._objective
        tried = objective.score(shifts + sum(moves.values()))
        owner, new = np.searchsorted(self._last_hour[list(moves)], self._hour), objective.by_journey(tried)
        has_lost_way = (tried.journey_s >= objective.evaluator.no_way_s) & (new > costs)
        for number, move in enumerate(moves.values()):
            own = owner == number
            price = objective.price(shifts + move) - objective.price(shifts)
            gains = (new - costs)[own].sum() + price < 0 and not has_lost_way[own].any()
            if gains and not self._problem.limits.broken_by(shifts + move).any():
                shifts, costs = shifts + move, np.where(own, new, costs)
        return shifts, costs
