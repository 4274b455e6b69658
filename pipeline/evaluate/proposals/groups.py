"""Which moves belong together: because a limit binds them, or because each gains only with the other."""

from collections import defaultdict

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.evaluate.objective import Objective
from syncline.evaluate.proposals.merit import Merit
from syncline.evaluate.scoring import Score
from syncline.evaluate.terms import Gaps, Waits
from syncline.model.problem import Problem

MOST_SHARED = 0.5  # Of a group's own gain, what may depend on whether others are taken.

Effects = tuple[Ints, Ints, Floats]  # Two sections, and the gain that needs both to move. They may be the same.


def effects_of(objective: Objective, plan: Score) -> Effects:
    local = objective.approximate(plan)
    effects = [_of_batches(local, plan.shifts)]
    effects += [each for term in local.terms_of(Gaps) if local is not objective for each in _of_gaps(term, plan.shifts)]
    first, second, gains = map(np.concatenate, zip(*effects, strict=True))
    return first, second, gains


def needs(problem: Problem, shifts: Ints) -> csr_matrix:
    """From each section to those without which a limit would break, and to the other sections of its run."""
    limits = problem.limits
    size = problem.clock + 1
    run = problem.sections.run
    each = np.arange(problem.clock)
    first = shifts[limits.first]
    second = shifts[limits.second]
    back, on = (limits.refuses(change) & (first != 0) & (second != 0) for change in (second, -first))
    tails = np.concatenate([limits.second[back], limits.first[on], run, each])
    heads = np.concatenate([limits.first[back], limits.second[on], each, run])
    return csr_matrix((np.ones(len(tails)), (tails, heads)), (size, size))


def planned_runs(problem: Problem) -> Bools:
    """For each section and the clock: whether it is the first of a run of the planned dates."""
    return problem.is_planned() & (np.append(problem.sections.run, -1) == np.arange(problem.clock + 1))


def bound_together(problem: Problem, shifts: Ints) -> Ints:
    """Each section's group; -1 for those of runs that stay."""
    _, part = connected_components(needs(problem, shifts), directed=False)
    return np.where(np.isin(part, part[shifts != 0]), part.astype(np.int64), -1)


def _of_batches(local: Objective, shifts: Ints) -> Effects:
    """Each batch is scored with its feeder moved, with the onward runs moved, and with both."""
    scorer = local.score
    (waits,) = local.terms_of(Waits)
    old = scorer.input.boards
    new = scorer(shifts).boards
    which = np.flatnonzero(waits.weights)
    feeder = scorer.problem.transfers.batches.feeder[which]
    late = local.planned_lateness
    onward = np.where(shifts[taken := new.taken(which)] != 0, taken, old.taken(which))
    is_touched = (shifts[feeder] != 0) | (shifts[onward] != 0)
    which = which[is_touched]
    feeder = feeder[is_touched]
    onward = onward[is_touched]
    neither, by_feeder, by_onward, both = (
        waits.weights[which] * scorer.costing.prices.expected_costs(runs, late, which, batches.ready(which))
        for runs in (old, new)
        for batches in (old, new)
    )
    gains = np.concatenate([neither - by_feeder, neither - by_onward, by_feeder + by_onward - both - neither])
    return np.concatenate([feeder, onward, feeder]), np.concatenate([feeder, onward, onward]), gains


def _of_gaps(gaps: Gaps, shifts: Ints) -> list[Effects]:
    later = shifts[gaps.later]
    earlier = shifts[gaps.earlier]
    return [
        (gaps.later, gaps.later, -later * (gaps.linear + gaps.square * later)),
        (gaps.earlier, gaps.earlier, earlier * (gaps.linear - gaps.square * earlier)),
        (gaps.later, gaps.earlier, 2 * gaps.square * later * earlier),
    ]


class Groups:
    """Each group's gain on its own, and the further gain that it has together with each other one."""

    def __init__(self, problem: Problem, shifts: Ints, effects: Effects) -> None:
        first, second, gains = effects
        group = bound_together(problem, shifts)
        self._sections = problem.sections
        self._shifts = shifts
        size = int(group.max()) + 1
        self._is_counted = planned_runs(problem)
        self.members: dict[int, list[int]] = defaultdict(list)
        for section in np.flatnonzero(group >= 0).tolist():
            self.members[int(group[section])].append(section)
        self._own = dict.fromkeys(self.members, 0.0)
        self._shared: dict[int, dict[int, float]] = {number: defaultdict(float) for number in self.members}
        moves = (group[first] >= 0) & (group[second] >= 0)
        pairs, pair = np.unique(group[first[moves]] * size + group[second[moves]], return_inverse=True)
        for key, gain in zip(pairs.tolist(), np.bincount(pair, gains[moves]).tolist(), strict=True):
            a, b = divmod(key, size)
            if a == b:
                self._own[a] += gain
            elif abs(gain) > 1e-9:
                self._shared[a][b] += gain
                self._shared[b][a] += gain

    def shifts_of(self, number: int) -> Ints:
        return self._shifts * np.isin(np.arange(len(self._shifts)), self.members[number])

    def best_first(self) -> list[int]:
        return sorted(self._own, key=lambda number: -self._own[number])

    def numbered(self, merits: dict[int, Merit]) -> Ints:
        """For each section, the rank of its group among these: 1 for the best. Others get 0."""
        numbers = 0 * self._shifts
        for rank, number in enumerate(sorted(merits, key=merits.__getitem__, reverse=True), start=1):
            numbers[self.members[number]] = rank
        return numbers

    def join_dependent(self, most_runs: float = np.inf) -> None:
        def may_join(number: int) -> bool:
            if number not in self._own or not self._is_dependent(number):
                return False
            both = self.members[number] + self.members[self._needed_by(number)]
            return most_runs == np.inf or self._is_counted[both].sum() <= most_runs

        while weak := sorted(filter(may_join, self._own), key=self._own.__getitem__):
            for number in filter(may_join, weak):
                self.join(number)

    def join_least(self, most: int) -> None:
        while len(self._own) > most:
            self.join(min(self._own, key=self._own.__getitem__))

    def drop(self, number: int) -> None:
        del self._own[number], self.members[number]
        for neighbour in self._shared.pop(number):
            del self._shared[neighbour][number]

    def _is_dependent(self, number: int) -> bool:
        shared = self._shared[number].values()
        return bool(shared) and sum(map(abs, shared)) >= MOST_SHARED * self._own[number]

    def _needed_by(self, number: int) -> int:
        """The group that it depends on most; failing any, the nearest in time, best of its own line."""
        if shared := self._shared[number]:
            return max(shared, key=lambda each: abs(shared[each]))
        start_s = self._sections.start_s
        line = self._sections.line
        own = self.members[number][0]
        others = [other for other in self.members if other != number]
        firsts = [self.members[other][0] for other in others]
        return others[(np.abs(start_s[firsts] - start_s[own]) + 7200 * (line[firsts] != line[own])).argmin()]

    def join(self, number: int) -> int:
        """Returns the group that it joins."""
        other = self._needed_by(number)
        shared = self._shared.pop(number)
        gain = self._own.pop(number)
        members = self.members.pop(number)
        self.members[other] += members
        self._own[other] += gain + shared.get(other, 0)
        for neighbour, together in shared.items():
            del self._shared[neighbour][number]
            if neighbour != other:
                self._shared[other][neighbour] += together
                self._shared[neighbour][other] += together
        return other
