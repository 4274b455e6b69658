"""What a wait costs: equation 4 of Li and Shi."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.normal import chance_within
from syncline.model.boards import EVERY, Boards, Index
from syncline.model.transfers import Batches
from syncline.settings.model import CostSettings


class Lateness(NamedTuple):
    seconds: Ints
    chance: Floats
    spread_s: int

    def reach_s(self, batches: Batches) -> int:
        """The most that any of these batches may be early or late."""
        return int(np.rint(self.seconds[-1] * batches.scale.max(initial=1)))


def lateness(spread_s: int) -> Lateness:
    """Takes the normal density at every third of the spread. The stored expected costs are defined by these points."""
    thirds = np.arange(-7, 8) if spread_s else np.zeros(1)
    chance = np.exp(-((thirds / 3) ** 2) / 2)
    return Lateness(np.rint(thirds * spread_s / 3).astype(np.int64), chance / chance.sum(), spread_s)


def fine_lateness(spread_s: int, width_s: int) -> Lateness:
    """A normal curve out to three spreads, as the router has it, taken at the middles of equal bins."""
    if not spread_s:
        return PUNCTUAL
    bins = -(-3 * spread_s // width_s)
    edges = np.arange(-bins, bins + 1) * width_s
    below = np.array([0, *chance_within(edges[1:-1] / spread_s), 1])
    return Lateness(np.trunc((edges[:-1] + edges[1:]) / 2).astype(np.int64), np.diff(below), spread_s)


PUNCTUAL = lateness(0)


def coefficients(headway_s: Floats, dwell_s: Floats, cost: CostSettings) -> tuple[Floats, Floats]:
    """The cost of no wait at all, and of each second beyond the comfortable wait."""
    longest_s = np.maximum(headway_s - dwell_s, 2 * cost.comfort_s)
    tight = cost.tight_weight * np.maximum(dwell_s, cost.dwell_floor_s) / 60
    return tight, cost.wait_weight * longest_s / (longest_s - cost.comfort_s) / 60


def wait_cost(wait_s: Ints | Floats, tight: Floats, slope: Floats, comfort_s: float) -> Floats:
    """Minutes of riding that one passenger's wait is worth."""
    beyond = wait_s - comfort_s
    return np.maximum(beyond * slope, beyond * (-tight / comfort_s))


@dataclass(frozen=True)
class Prices:
    """The coefficients of whole batches."""

    tight: Floats
    slope: Floats
    comfort_s: float

    @classmethod
    def of(cls, batches: Batches, cost: CostSettings) -> "Prices":
        tight, slope = coefficients(batches.headway_s, batches.dwell_s, cost)
        return cls(tight * batches.passengers * ~batches.is_promised, slope * batches.passengers, cost.comfort_s)

    def costs(self, wait_s: Ints, which: Index = EVERY) -> Floats:
        return wait_cost(wait_s, self.tight[which], self.slope[which], self.comfort_s)

    def expected_costs(self, boards: Boards, late: Lateness, which: Index = EVERY, ready: Ints | None = None) -> Floats:
        ready = boards.ready(which) if ready is None else ready
        if not late.seconds.any():
            return self.costs(boards.waits(ready), which)
        longest_s = boards.transfers.longest_wait_s
        is_promised = boards.transfers.batches.is_promised[which]
        tight = self.tight[which]
        slope = self.slope[which]
        scale = boards.transfers.batches.scale[which]
        reach_s = _scaled(late.seconds[-1], scale)
        # A batch that catches the same run however late, after a wait on the curve's straight part, costs its mean.
        first = boards.caught(ready - reach_s)
        wait_s = boards.arrival[first] - ready
        expected = slope * (wait_s - self.comfort_s)
        is_safe = (boards.departure[first] >= ready + reach_s) & (wait_s - reach_s >= self.comfort_s)
        expected[is_promised] = slope[is_promised] * np.maximum(boards.waits(ready[is_promised]) - self.comfort_s, 0)
        rest = np.flatnonzero((~is_safe | (wait_s + reach_s > longest_s)) & ~is_promised)
        ready = ready[rest]
        tight = tight[rest]
        slope = slope[rest]
        slot = first[rest]
        total = np.zeros(len(rest))
        leaves = boards.departure[slot] - ready
        arrives = boards.arrival[slot] - ready
        scale = scale[rest] if (scale != 1).any() else np.ones(1)
        for usual_s, chance in zip(late.seconds, late.chance, strict=True):
            seconds = _scaled(usual_s, scale)
            while len(missed := np.flatnonzero(leaves < seconds)):
                slot[missed] += 1
                leaves[missed] = boards.departure[slot[missed]] - ready[missed]
                arrives[missed] = boards.arrival[slot[missed]] - ready[missed]
            total += chance * wait_cost(np.clip(arrives - seconds, 0, longest_s), tight, slope, self.comfort_s)
        expected[rest] = total
        return expected


def _scaled(seconds: int, scale: Floats) -> Ints:
    return np.rint(seconds * scale).astype(np.int64)
