"""A period's problem in the form that every solver sees.

A plan is one whole number of steps for each line, and a last one, always zero, for the clock. Plans stack into rows.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class PairTables:
    most: Ints  # plan[j] - plan[i] <= most[i, j]. No chain of these says more than a single one.
    first: Ints
    second: Ints
    costs: Floats  # Pair p costs costs[p, plan[first[p]] - plan[second[p]] + middle].
    constant: float
    headway: Ints  # Each line's headway, and today's offset, in steps.
    offset: Ints

    @property
    def lines(self) -> int:
        return len(self.most) - 1

    @property
    def middle(self) -> int:
        return self.costs.shape[1] // 2

    @property
    def low(self) -> Ints:
        return -self.most[:, -1]

    @property
    def high(self) -> Ints:
        return self.most[-1]

    @cached_property
    def centres(self) -> Ints:
        """Where each pair's cost for no difference lies in the flattened table."""
        return np.arange(len(self.first)) * self.costs.shape[1] + self.middle

    @cached_property
    def is_linked(self) -> Bools:
        """The pairs of lines whose limits say more than their own ranges."""
        linked = (self.most < self.high[None, :] - self.low[:, None]) & ~np.eye(len(self.most), dtype=bool)
        return linked | linked.T

    def no_change(self) -> Ints:
        return np.zeros(self.lines + 1, np.int64)

    def score(self, plans: Ints) -> Floats:
        return self.costs.take(self.centres + plans[..., self.first] - plans[..., self.second]).sum(-1) + self.constant

    def repaired(self, wishes: Ints, order: Ints | None = None) -> Ints:
        """Takes the lines in order, and gives each the allowed shift nearest to its wish, given those before it."""
        plans = np.clip(wishes, self.low, self.high)
        is_settled = np.zeros(self.lines + 1, bool)
        for line in range(self.lines) if order is None else order:
            if len(others := np.flatnonzero(self.is_linked[line] & is_settled)):
                least = (plans[:, others] - self.most[line, others]).max(1)
                plans[:, line] = np.minimum(
                    np.maximum(plans[:, line], least), (plans[:, others] + self.most[others, line]).min(1)
                )
            is_settled[line] = True
        return plans

    def pushed(self, plans: Ints, lines: Ints, shifts: Ints) -> Ints:
        """Each plan with one line set to a shift in its range, and the others pushed as the limits demand."""
        return np.clip(plans, shifts[:, None] - self.most[:, lines].T, shifts[:, None] + self.most[lines])
