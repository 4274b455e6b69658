"""Moves of one line, or of several coupled lines at once, and the local search that they make."""

from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import connected_components

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.optimize.lines.tables import PairTables

SMALLEST_GAIN = 1e-7
NEAR_STEPS = 10


class GroupMove:
    """Adds the same steps to some lines. Only the pairs and limits that cross the group's edge matter."""

    def __init__(self, tables: PairTables, is_inside: Bools) -> None:
        self.lines = np.flatnonzero(is_inside)
        self._costs = tables.costs.ravel()
        pairs = np.flatnonzero(is_inside[tables.first] != is_inside[tables.second])
        self._first = tables.first[pairs]
        self._second = tables.second[pairs]
        self._centres = tables.centres[pairs]
        width = int((tables.high - tables.low)[self.lines].min())
        self._steps = np.arange(-width, width + 1)
        self._changes = self._steps[:, None] * np.where(is_inside[self._first], 1, -1)
        crosses = tables.is_linked & is_inside[:, None] & ~is_inside[None, :]
        crosses[self.lines, -1] = True
        self._inner, self._outer = np.nonzero(crosses)
        self._below = tables.most[self._inner, self._outer]
        self._above = tables.most[self._outer, self._inner]

    def improve(self, plans: Ints) -> Bools:
        """Makes each plan's best such move in place, and says which plans gained."""
        gap = plans[:, self._outer] - plans[:, self._inner]
        is_barred = (self._steps < (gap - self._below).max(1, keepdims=True)) | (
            self._steps > (gap + self._above).min(1, keepdims=True)
        )
        now = self._centres + plans[:, self._first] - plans[:, self._second]
        costs = self._costs.take(now[:, None, :] + self._changes, mode="clip").sum(2)
        costs[is_barred] = np.inf
        gains = costs.min(1) < costs[:, len(self._steps) // 2] * (1 - SMALLEST_GAIN)
        plans[:, self.lines] += np.where(gains, self._steps[costs.argmin(1)], 0)[:, None]
        return gains


class Moves:
    def __init__(self, tables: PairTables) -> None:
        self.tables = tables
        self.free = np.flatnonzero(tables.high > tables.low)
        self.coupling = _coupling(tables)
        self._groups = self._coupled_groups()
        self._moves = [GroupMove(tables, group) for group in self._groups]
        self._around = lru_cache(4)(self._neighbours)  # A climb asks again after each rejection.

    def improved(self, plans: Ints) -> Ints:
        """Each plan at a local optimum."""
        plans, active = plans.copy(), np.arange(len(plans))
        while len(active):
            working = plans[active]
            gained = np.zeros(len(active), bool)
            for move in self._moves:
                gained |= move.improve(working)
            plans[active] = working
            active = active[gained]
        return plans

    def neighbours(self, plan: Ints) -> Ints:
        """The plans one move away: a line at another shift, with those that it pushes, or a group by a few steps."""
        return self._around(plan.tobytes())

    def _neighbours(self, key: bytes) -> Ints:
        tables = self.tables
        plan = np.frombuffer(key, np.int64)
        steps = np.unique(np.geomspace(1, max(tables.middle, NEAR_STEPS), 3 * NEAR_STEPS).round()).astype(np.int64)
        steps = np.concatenate([steps, -steps])
        shifts = plan[self.free, None] + steps
        line, step = np.nonzero((shifts >= tables.low[self.free, None]) & (shifts <= tables.high[self.free, None]))
        found = [tables.pushed(plan[None, :], self.free[line], shifts[line, step])]
        if wide := [group for group in self._groups if group.sum() > 1]:
            wishes = plan + np.array(wide)[:, None, :] * np.array([-2, -1, 1, 2])[:, None]
            found.append(tables.repaired(wishes.reshape(-1, len(plan))))
        return np.concatenate(found)

    def _coupled_groups(self) -> list[Bools]:
        """Single lines, lines that limits tie together, each line with its closest partner, and all that connect."""
        tables = self.tables
        size = self.tables.lines + 1
        is_free = np.isin(np.arange(size), self.free)
        among_free = is_free[:, None] & is_free[None, :]
        play = tables.most + tables.most.T
        partners = np.zeros((size, size), bool)
        partners[self.free, (self.coupling * among_free)[self.free].argmax(1)] = True
        groups = list(np.eye(size, dtype=bool))
        groups += list(partners | np.eye(size, dtype=bool))
        for ties in (play == 0, tables.is_linked & (play <= 1), tables.is_linked, partners, self.coupling > 0):
            parts, part = connected_components(ties & among_free, directed=False)
            groups += list(part == np.arange(parts)[:, None])
        rigid = (play == 0).astype(np.float32)
        whole = (np.array(groups, np.float32) @ rigid > 0) & is_free
        return list({group.tobytes(): group for group in whole if group.any()}.values())


def _coupling(tables: PairTables) -> Floats:
    """How much the cost of each two lines varies with their difference."""
    difference = np.arange(-tables.middle, tables.middle + 1)
    first = tables.first
    second = tables.second
    is_allowed = (difference >= -tables.most[first, second, None]) & (difference <= tables.most[second, first, None])
    coupling = np.zeros(tables.most.shape)
    coupling[first, second] = tables.costs.std(1, where=is_allowed)
    return coupling + coupling.T
