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
        self._objective = objective
        self._problem = objective.score.problem
        self._stride_s = stride_s
        self._hour = objective.evaluator.column("hour")
        sections = self._problem.sections
        self._last_hour = sections.end_s // HOUR
        first_hours = ((sections.start_s - LEAD_S) // HOUR).tolist()
        self._hours = [
            range(first, last + 1) for first, last in zip(first_hours, self._last_hour.tolist(), strict=True)
        ]
        moves = [(run, move_s) for run in np.unique(sections.run[runs]).tolist() for move_s in MOVES_S]
        self._untried = [moves[number] for number in np.random.default_rng(seed).permutation(len(moves))]

    def improved(self, plan: Score) -> Score:
        """Returns the plan after one round, which takes one more routing than it has trials."""
        objective = self._objective
        shifts = plan.shifts
        costs = objective.by_journey(plan)
        for _ in range(TRIALS_IN_A_ROUND):
            moves = dict(sorted(self._apart(shifts), key=lambda each: self._last_hour[each[0]]))
            if not moves:
                break
            shifts, costs = self._those_that_gain(shifts, costs, moves)
        tried = objective.score(shifts)
        return tried if objective(tried) < objective(plan) and objective.passes(tried) else plan

    def _apart(self, shifts: Ints) -> Iterator[tuple[int, Ints]]:
        """Yields untried moves that keep every limit and share no hour."""
        taken: set[int] = set()
        left = []
        for run, move_s in self._untried:
            if not taken.isdisjoint(self._hours[run]):
                left.append((run, move_s))
                continue
            move = in_whole_strides(move_s, self._stride_s[run]) * self._problem.sections_of(np.array([run]))
            if not self._problem.limits.broken_by(shifts + move).any():
                taken.update(self._hours[run])
                yield run, move
        self._untried = left

    def _those_that_gain(self, shifts: Ints, costs: Floats, moves: dict[int, Ints]) -> tuple[Ints, Floats]:
        """A journey's change is put down to the first moved run that has not ended before its hour."""
        objective = self._objective
        tried = objective.score(shifts + sum(moves.values()))
        new_costs = objective.by_journey(tried)
        owner = np.searchsorted(self._last_hour[list(moves)], self._hour)
        has_lost_way = (tried.journey_s >= objective.evaluator.no_way_s) & (new_costs > costs)
        changes = np.bincount(owner, new_costs - costs, len(moves))
        lost_ways = np.bincount(owner, has_lost_way, len(moves))
        for number, move in enumerate(moves.values()):
            price = objective.price(shifts + move) - objective.price(shifts)
            gains = changes[number] + price < 0 and not lost_ways[number]
            if gains and not self._problem.limits.broken_by(shifts + move).any():
                shifts = shifts + move
                costs = np.where(owner == number, new_costs, costs)
        return shifts, costs
