"""What a wait costs (equation 4 of Li and Shi), and how long each batch waits under given shifts."""

from typing import NamedTuple

import numpy as np

from syncline.arrays import Floats, Ints
from syncline.optimize.problem import Problem
from syncline.settings.model import CostSettings

Index = Ints | slice
EVERY = slice(None)

# A side and a time share one sortable key. Times lie well within these bits once the margin is added.
_TIME_BITS, _MARGIN_S = 20, 1 << 15
_NEVER_S = (1 << _TIME_BITS) - _MARGIN_S - 1


class Lateness(NamedTuple):
    seconds: Ints
    chance: Floats


def lateness(spread_s: int) -> Lateness:
    """A normal curve, taken at every third of its spread."""
    thirds = np.arange(-7, 8) if spread_s else np.zeros(1)
    chance = np.exp(-((thirds / 3) ** 2) / 2)
    return Lateness(np.rint(thirds * spread_s / 3).astype(np.int64), chance / chance.sum())


def coefficients(headway_s: Floats, dwell_s: Floats, cost: CostSettings) -> tuple[Floats, Floats]:
    """The cost of no wait at all, and of each second beyond the comfortable wait."""
    longest_s = np.maximum(headway_s - dwell_s, 2 * cost.comfort_s)
    tight = cost.tight_weight * np.maximum(dwell_s, cost.dwell_floor_s) / 60
    return tight, cost.wait_weight * longest_s / (longest_s - cost.comfort_s) / 60


def wait_cost(wait_s: Ints | Floats, tight: Floats, slope: Floats, comfort_s: float) -> Floats:
    """Minutes of riding that one passenger's wait is worth."""
    beyond = wait_s - comfort_s
    return np.maximum(beyond * slope, beyond * (-tight / comfort_s))


def time_key(side: Ints, time_s: Ints | int) -> Ints:
    return (side << _TIME_BITS) + (time_s + _MARGIN_S)


class Timetable:
    """The onward runs in their order of departure. After each side's last comes a run -1 that never arrives."""

    def __init__(self, problem: Problem, shifts: Ints, delay_s: Ints | int = 0) -> None:
        """`delay_s` makes each onward call later still."""
        self.problem, self._shifts = problem, shifts
        onward = problem.onward
        sides = np.arange(len(onward.line_of_side))
        moved = shifts[onward.run] + delay_s
        departures = np.concatenate([time_key(onward.side, onward.departure_s + moved), time_key(sides, _NEVER_S)])
        arrivals = np.concatenate([time_key(onward.side, onward.arrival_s + moved), time_key(sides, _NEVER_S)])
        order = np.argsort((departures << _TIME_BITS) + (arrivals & ((1 << _TIME_BITS) - 1)), kind="stable")
        self.departure, self.arrival = departures[order], arrivals[order]
        self.call = np.where(order < len(onward.run), order, -1)
        self.run = np.append(onward.run, -1)[self.call]

    def ready(self, which: Index = EVERY) -> Ints:
        """The keys at which batches reach their platforms."""
        batches = self.problem.batches
        return time_key(batches.side[which], batches.ready_s[which] + self._shifts[batches.feeder[which]])

    def caught(self, ready: Ints) -> Ints:
        return np.searchsorted(self.departure, ready)

    def waits(self, ready: Ints) -> Ints:
        return np.clip(self.arrival[self.caught(ready)] - ready, 0, self.problem.cost.longest_wait_s)


class Scorer:
    def __init__(self, problem: Problem) -> None:
        batches = problem.batches
        tight, slope = coefficients(batches.headway_s, batches.dwell_s, problem.cost)
        self.tight, self.slope = tight * batches.passengers * ~batches.is_promised, slope * batches.passengers
        self._comfort_s, self._is_promised = problem.cost.comfort_s, batches.is_promised

    def costs(self, wait_s: Ints, which: Index = EVERY) -> Floats:
        """For whole batches."""
        return wait_cost(wait_s, self.tight[which], self.slope[which], self._comfort_s)

    def expected_costs(
        self, timetable: Timetable, spread_s: int, which: Index = EVERY, ready: Ints | None = None
    ) -> Floats:
        late, ready = lateness(spread_s), timetable.ready(which) if ready is None else ready
        if not spread_s:
            return self.costs(timetable.waits(ready), which)
        longest_s = timetable.problem.cost.longest_wait_s
        tight, slope, reach_s = self.tight[which], self.slope[which], late.seconds[-1]
        # A batch that catches the same run however late, after a wait on the curve's straight part, costs its mean.
        first = timetable.caught(ready - reach_s)
        wait_s = timetable.arrival[first] - ready
        expected = slope * (wait_s - self._comfort_s)
        is_safe = (timetable.departure[first] >= ready + reach_s) & (wait_s - reach_s >= self._comfort_s)
        promised = np.flatnonzero(self._is_promised[which])
        expected[promised] = wait_cost(
            timetable.waits(ready[promised]), 0 * slope[promised], slope[promised], self._comfort_s
        )
        rest = np.flatnonzero((~is_safe | (wait_s + reach_s > longest_s)) & ~self._is_promised[which])
        ready, tight, slope, slot = ready[rest], tight[rest], slope[rest], first[rest]
        total, leaves, arrives = np.zeros(len(rest)), timetable.departure[slot] - ready, timetable.arrival[slot] - ready
        for seconds, chance in zip(*late, strict=True):
            while len(missed := np.flatnonzero(leaves < seconds)):
                slot[missed] += 1
                leaves[missed] = timetable.departure[slot[missed]] - ready[missed]
                arrives[missed] = timetable.arrival[slot[missed]] - ready[missed]
            total += chance * wait_cost(np.clip(arrives - seconds, 0, longest_s), tight, slope, self._comfort_s)
        expected[rest] = total
        return expected
