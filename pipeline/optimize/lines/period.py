"""One period as a search over lines: which runs move as one, how far, at what cost, and how the others ease back."""

from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra

from syncline.basics.arrays import Bools, Floats, Ints, covered
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.evaluate.terms import Changes, Gaps
from syncline.model.limits import OPEN
from syncline.model.problem import Period
from syncline.optimize.graph import Edges
from syncline.optimize.lines.tables import PairTables
from syncline.settings.model import Settings

SOURCES_AT_ONCE = 32
EASED_SHARE = 0.6


class PeriodRuns:
    """The lines that connect in a period, and the runs of each that move as one."""

    def __init__(self, base: Score, period: Period, settings: Settings) -> None:
        problem = base.problem
        boards = base.boards
        batches = problem.transfers.batches
        runs = problem.sections
        self.period = period
        self.batches = np.flatnonzero(
            (batches.day == period.day) & (batches.arrival_s >= period.start_s) & (batches.arrival_s < period.end_s)
        )
        feeders = batches.feeder[self.batches]
        feeder_line = runs.line[feeders]
        onward_line = problem.transfers.onward.line_of_side[batches.side[self.batches]]
        self.lines = np.flatnonzero(np.bincount(np.append(feeder_line, onward_line)))

        # One headway's worth of shifts, around today's.
        headway = np.maximum(np.rint(period.headway_s / settings.step_s), 1).astype(np.int64)
        largest = max([settings.limits.max_shift_s, *settings.limits.max_shift_by_line.values()]) // settings.step_s
        low = np.maximum(-(headway // 2), -largest)
        high = np.minimum(headway - headway // 2 - 1, largest)
        self.headway = headway[self.lines]
        self.low, self.high = np.append(low[self.lines], 0), np.append(high[self.lines], 0)

        ready = boards.ready(self.batches)
        late_s = base.costing.reach_s * (settings.spread_s > 0 or problem.is_measured)
        first = boards.caught(ready + (low[feeder_line] - high[onward_line]) * settings.step_s - late_s)
        last = boards.caught(ready + (high[feeder_line] - low[onward_line]) * settings.step_s + late_s)
        catchable = boards.section[covered(first, last + 1, len(boards.section))]
        today = runs.on_day[period.day]
        overlapping = today[(runs.start_s[today] < period.end_s) & (runs.end_s[today] >= period.start_s)]
        catchable = catchable[np.isin(runs.line[catchable], self.lines)]
        members = np.concatenate(
            [overlapping[np.isin(runs.line[overlapping], self.lines)], feeders, catchable[catchable >= 0]]
        )
        # For each run, and for the clock, its line's place in a plan; the clock's place for a run that is no member.
        self.place = np.full(problem.clock + 1, len(self.lines))
        self.place[members] = np.searchsorted(self.lines, runs.line[members])

    @property
    def is_member(self) -> Bools:
        return self.place < len(self.lines)


def nodes_of(periods: list[PeriodRuns], runs: int) -> Ints:
    """A node for each line of each period, unless it shares runs with the same line of a period before it."""
    node = np.arange(runs)
    fresh = runs
    for period in periods:
        is_free = np.bincount(period.place, node >= runs, len(period.lines) + 1) == 0
        joins = period.is_member & is_free[period.place]
        node[joins] = fresh + period.place[joins]
        fresh += len(period.lines)
    return node


class PeriodModel:
    """Shifts here come on top of `base`, the plan so far. The lines of `others` may be pushed, but as one.

    A model that `moves_one_line` looks half as far for limits, and its tables price shifts that they forbid too.
    """

    def __init__(
        self,
        objective: Objective,
        base: Score,
        edges: Edges,
        runs: PeriodRuns,
        others: list[PeriodRuns],
        settings: Settings,
        moves_one_line: bool = False,
    ) -> None:
        self.objective = objective
        self.base = base
        self.runs = runs
        self._settings = settings
        self._moves_one_line = moves_one_line
        self.node = nodes_of([runs, *others], len(runs.place))
        clock = base.problem.clock
        lines = len(runs.lines)
        self.nodes = np.append(np.arange(lines) + clock + 1, clock)
        self.edges = self.merged(edges)
        later = runs.high.max()
        earlier = -runs.low.min()
        widest = max(later, earlier) if moves_one_line else later + earlier
        self.direct, self._pulled_down = self._reach(self.edges, widest, -runs.low)
        from_clock = dijkstra(self.edges.matrix(), indices=clock, limit=later)
        self.direct[-1] = np.minimum(from_clock[self.nodes], OPEN)

    @cached_property
    def _pulled_up(self) -> list[tuple[Ints, Ints]]:
        return self._reach(self.edges.reversed(), max(self.runs.high.max() - 1, 0), self.runs.high)[1]

    def merged(self, edges: Edges) -> Edges:
        size = max(int(self.node.max()), int(self.nodes.max())) + 1
        return edges.after(self.base.shifts // self._settings.step_s).merged(self.node, size)

    def shifts(self, plan: Ints) -> Ints:
        """Every other run takes the shift nearest to zero that the lines leave it, which keeps all limits at once."""
        steps = np.zeros(self.edges.nodes, np.int64)
        for line in np.flatnonzero(plan):
            if plan[line] > 0:
                nodes, room = self._pulled_up[line]
                steps[nodes] = np.where(plan[line] > room, np.maximum(steps[nodes], plan[line] - room), steps[nodes])
            else:
                nodes, room = self._pulled_down[line]
                steps[nodes] = np.where(-plan[line] > room, np.minimum(steps[nodes], plan[line] + room), steps[nodes])
        return self.base.shifts + steps[self.node] * self._settings.step_s

    def tables(self, avoid_stranding: bool = True) -> PairTables:
        low = self.runs.low
        high = self.runs.high
        most = np.maximum(high[None, :], -low[:, None])
        if not self._moves_one_line:
            low = (low[None, :] - self.direct).max(1)
            high = (high[:, None] + self.direct).min(0)
            most = np.minimum(self.direct, high[None, :] - low[:, None])
        np.fill_diagonal(most, 0)
        offset = (self.runs.period.offset_s[self.runs.lines] // self._settings.step_s).astype(np.int64)
        return PairTables(most, *self._pair_costs(most, avoid_stranding), self.runs.headway, offset)

    def _reach(self, edges: Edges, widest: int, steps: Ints) -> tuple[Ints, list[tuple[Ints, Ints]]]:
        """The distances between lines, and for each line the nodes that so many steps could force to move."""
        graph = edges.matrix(dead_end=self.nodes[-1])
        between = np.full((len(self.nodes), len(self.nodes)), OPEN)
        near = []
        for first in range(0, len(self.nodes) - 1, SOURCES_AT_ONCE):
            # Most of the network is out of these lines' reach, and each search would pay for it all the same.
            sources = self.nodes[:-1][first : first + SOURCES_AT_ONCE]
            is_reached = np.isfinite(dijkstra(graph, indices=sources, limit=widest, min_only=True))
            is_reached[self.nodes] = True
            reached = np.flatnonzero(is_reached)
            ends = np.searchsorted(reached, self.nodes)
            part = graph[reached][:, reached]
            for line, distance in enumerate(
                dijkstra(part, indices=np.searchsorted(reached, sources), limit=widest), first
            ):
                between[line] = np.minimum(distance[ends], OPEN)
                nodes = np.flatnonzero(distance < steps[line])
                near.append((reached[nodes], distance[nodes].astype(np.int64)))
        between[-1, -1] = 0
        return between, near

    def _pair_costs(self, most: Ints, avoid_stranding: bool) -> tuple[Ints, Ints, Floats, float]:
        """Exact for the period's batches. One of another period counts as if its runs moved in full or not at all."""
        problem = self.base.problem
        boards = self.base.boards
        runs = self.runs
        clock = len(most) - 1
        batches = problem.transfers.batches
        scorer = self.objective.score
        feeder = runs.place[batches.feeder]
        onward = runs.place[boards.taken()]
        onward[runs.batches] = np.searchsorted(runs.lines, problem.transfers.onward.line_of_side)[
            batches.side[runs.batches]
        ]
        which = np.flatnonzero(
            batches.in_period & (batches.day == runs.period.day) & (np.minimum(feeder, onward) < clock)
        )
        feeder = feeder[which]
        onward = onward[which]

        first = np.minimum(feeder, onward)
        second = np.maximum(feeder, onward)
        gaps = [self._gap_costs(term, len(most)) for term in self.objective.terms_of(Gaps)]
        alone = np.arange(clock) * len(most) + clock
        prices = self.objective.terms_of(Changes)
        wanted = [first * len(most) + second, *(keys for keys, _, _ in gaps), *(alone for _ in prices)]
        occurs = np.bincount(np.concatenate(wanted)) > 0
        pairs = np.flatnonzero(occurs)
        pair = (np.cumsum(occurs) - 1)[wanted[0]]
        middle = int(most.max())
        costs = np.zeros((len(pairs), 2 * middle + 1))
        ready = boards.ready(which)
        sign = np.where(feeder == first, 1, -1)
        least = -most[first, second]
        greatest = most[second, first]
        prohibitive = 10 * self.objective.stated(self.base) + 1 if avoid_stranding else 0
        late = self.objective.planned_lateness
        weight = batches.weight[which]
        slot = problem.transfers.caught[which]
        penalty = prohibitive * ~scorer.input.is_stranded[which]
        for difference in range(least.min(initial=0), greatest.max(initial=0) + 1):
            at = np.flatnonzero((least <= difference) & (difference <= greatest))
            moved = ready[at] + sign[at] * (difference * self._settings.step_s)
            slot[at] = caught = boards.caught(moved, slot[at])
            wait_s = boards.waits(moved, caught)
            cost = weight[at] * (
                scorer.costing.prices.expected_costs(boards, late, which[at], moved)
                if late.seconds.any()
                else scorer.costing.prices.costs(wait_s, which[at])
            )
            is_stranded = wait_s >= problem.transfers.longest_wait_s
            costs[:, middle + difference] = np.bincount(pair[at], cost + penalty[at] * is_stranded, len(pairs))
        seconds = np.arange(-middle, middle + 1) * self._settings.step_s
        for keys, linear, square in gaps:
            np.add.at(costs, np.searchsorted(pairs, keys), seconds * (linear[:, None] + square[:, None] * seconds))
        for term in prices:
            price = np.bincount(runs.place, term.price * (self.base.shifts == term.anchor))[:clock]
            costs[np.searchsorted(pairs, alone)] += price[:, None] * (seconds != 0)
        first, second = np.divmod(pairs, len(most))
        varies, floor = (
            first != second,
            costs.min(1, keepdims=True) * bool(gaps),
        )  # Solvers count on no cost below zero.
        return first[varies], second[varies], (costs - floor)[varies], float(costs[~varies, middle].sum())

    def _gap_costs(self, gaps: Gaps, size: int) -> tuple[Ints, Floats, Floats]:
        """By pair of lines. Where one run is no member, the runs beyond it ease back and share the change."""
        later = self.runs.place[gaps.later]
        earlier = self.runs.place[gaps.earlier]
        linear = gaps.linear + 2 * gaps.square * (self.base.shifts[gaps.later] - self.base.shifts[gaps.earlier])
        square = gaps.square * np.where(np.maximum(later, earlier) == size - 1, EASED_SHARE, 1)
        keys = np.minimum(later, earlier) * size + np.maximum(later, earlier)
        differs = later != earlier
        return keys[differs], (linear * np.where(later < earlier, 1, -1))[differs], square[differs]
