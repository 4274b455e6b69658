"""Splits a plan into groups of runs, of which any subset keeps every limit and gains about the sum of its parts."""

from collections import defaultdict

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.evaluate.terms import Gaps, Waits
from syncline.model.problem import Problem

MOST_PROPOSALS, FEWEST_CAPPED = 30, 6
ROUTED_CELLS = 1e9  # Hops times destinations, over all proposals: each is routed on its own.
MOST_SHARED = 0.5  # Of a group's own gain, what may depend on whether others are taken.

Effects = tuple[Ints, Ints, Floats]  # Two sections, and the gain that needs both to move. They may be the same.


def proposals_of(objective: Objective, plan: Score) -> tuple[Score, Ints]:
    """The plan, and each of its sections' proposal: 1 for the one that gains most, and 0 for a run that stays.

    A proposal that would harm riders when taken alone leaves the plan, or else joins the one that it needs.
    """
    if not plan.shifts.any():
        return plan, plan.problem.no_shifts()
    before, groups = objective.score.input, _groups_of(objective, plan)
    gains: dict[int, float] = {}
    while unjudged := [number for number in groups.members if number not in gains]:
        number = unjudged[0]
        is_own = np.isin(np.arange(len(plan.shifts)), groups.members[number])
        alone = objective.score(plan.shifts * is_own, near=before)
        gain = objective.stated(before) - objective.stated(alone)
        if len(groups.members) == 1 or (gain > 0 and objective.passes(alone)):
            gains[number] = gain
            continue
        rest = objective.score(plan.shifts * ~is_own, near=before)
        if objective.stated(rest) <= objective.stated(plan) and objective.passes(rest):
            plan = rest
            groups.drop(number)
        else:
            gains.pop(groups.join(number), None)
    numbers = plan.problem.no_shifts()
    for rank, number in enumerate(sorted(gains, key=lambda each: -gains[each]), start=1):
        numbers[groups.members[number]] = rank
    return plan, numbers


def _groups_of(objective: Objective, plan: Score) -> "_Groups":
    problem = plan.problem
    group, local = _bound_together(problem, plan.shifts), objective.approximate(plan)
    effects = [_of_batches(local, plan.shifts)]
    effects += [each for term in local.terms_of(Gaps) if local is not objective for each in _of_gaps(term, plan.shifts)]
    groups = _Groups(problem, group, *map(np.concatenate, zip(*effects, strict=True)))
    groups.join_dependent()
    cells = sum(
        len(each.hops.call) * demand.chance.sum()
        for each, demand in zip(problem.timetables, problem.demands, strict=True)
    )
    groups.join_least(int(np.clip(ROUTED_CELLS / max(cells, 1), FEWEST_CAPPED, MOST_PROPOSALS)))
    return groups


def _bound_together(problem: Problem, shifts: Ints) -> Ints:
    """Joins two moved sections where a limit would break if only one moved, or they are one run's. Others get -1."""
    limits, size, run = problem.limits, problem.clock + 1, problem.sections.run
    first, second = shifts[limits.first], shifts[limits.second]
    joins = (limits.refuses(second) | limits.refuses(-first)) & (first != 0) & (second != 0)
    ends = np.append(limits.first[joins], run), np.append(limits.second[joins], np.arange(problem.clock))
    _, part = connected_components(csr_matrix((np.ones(len(ends[0])), ends), (size, size)), directed=False)
    return np.where(np.isin(part, part[shifts != 0]), part.astype(np.int64), -1)


def _of_batches(local: Objective, shifts: Ints) -> Effects:
    """Each batch is scored with its feeder moved, with the onward runs moved, and with both."""
    scorer, (waits,) = local.score, local.terms_of(Waits)
    old, new, which = scorer.input.boards, scorer(shifts).boards, np.flatnonzero(waits.weights)
    feeder, late = scorer.problem.transfers.batches.feeder[which], local.planned_lateness
    onward = np.where(shifts[taken := new.taken(which)] != 0, taken, old.taken(which))
    is_touched = (shifts[feeder] != 0) | (shifts[onward] != 0)
    which, feeder, onward = which[is_touched], feeder[is_touched], onward[is_touched]
    neither, by_feeder, by_onward, both = (
        waits.weights[which] * scorer.costing.prices.expected_costs(runs, late, which, batches.ready(which))
        for runs in (old, new)
        for batches in (old, new)
    )
    gains = np.concatenate([neither - by_feeder, neither - by_onward, by_feeder + by_onward - both - neither])
    return np.concatenate([feeder, onward, feeder]), np.concatenate([feeder, onward, onward]), gains


def _of_gaps(gaps: Gaps, shifts: Ints) -> list[Effects]:
    later, earlier = shifts[gaps.later], shifts[gaps.earlier]
    return [
        (gaps.later, gaps.later, -later * (gaps.linear + gaps.square * later)),
        (gaps.earlier, gaps.earlier, earlier * (gaps.linear - gaps.square * earlier)),
        (gaps.later, gaps.earlier, 2 * gaps.square * later * earlier),
    ]


class _Groups:
    """Each group's gain on its own, and the further gain that it has together with each other one."""

    def __init__(self, problem: Problem, group: Ints, first: Ints, second: Ints, gains: Floats) -> None:
        self._sections, size = problem.sections, int(group.max()) + 1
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

    def join_dependent(self) -> None:
        while len(self._own) > 1 and (weak := sorted(filter(self._is_dependent, self._own), key=self._own.__getitem__)):
            for number in weak:
                if number in self._own and len(self._own) > 1 and self._is_dependent(number):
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

    def join(self, number: int) -> int:
        """To the group that it depends on most; failing any, to the nearest in time, best of its own line.

        Returns that group.
        """
        shared, gain, members = self._shared.pop(number), self._own.pop(number), self.members.pop(number)
        if shared:
            other = max(shared, key=lambda each: abs(shared[each]))
        else:
            start_s, line, firsts = (
                self._sections.start_s,
                self._sections.line,
                [each[0] for each in self.members.values()],
            )
            apart = np.abs(start_s[firsts] - start_s[members[0]]) + 7200 * (line[firsts] != line[members[0]])
            other = list(self.members)[apart.argmin()]
        self.members[other] += members
        self._own[other] += gain + shared.get(other, 0)
        for neighbour, together in shared.items():
            del self._shared[neighbour][number]
            if neighbour != other:
                self._shared[other][neighbour] += together
                self._shared[neighbour][other] += together
        return other
