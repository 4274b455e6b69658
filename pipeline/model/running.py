"""All that is known for setting running times."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.model.limits import Limits
from syncline.model.measured import MeasuredDays


@dataclass(frozen=True, eq=False)
class RunningTimes:
    """Arrays have an entry for each hop. So have changes: the seconds by which the call that it reaches moves."""

    measured: MeasuredDays
    limits: Limits  # Between sections, of which each call has its own.
    sections: int
    section: Ints
    pattern: Ints
    line: Ints
    band: Ints
    reaches_a_timepoint: Bools
    is_in_whole_minutes: Bools
    may_change: Bools
    least_s: Ints  # The running time that it must keep.

    @property
    def is_first(self) -> Bools:
        return np.roll(~self.measured.goes_on, 1)

    def times(self, changes: Ints) -> Ints:
        """Each hop's new departure and arrival."""
        return self.measured.due_s + np.column_stack([np.roll(changes, 1) * ~self.is_first, changes])

    def shifts(self, changes: Ints) -> Ints:
        shifts = np.zeros(self.sections + 1, np.int64)
        shifts[self.section] = changes
        return shifts


CALLS, ON_TIME, EARLY, TRIPS, SCHEDULED_S, RIDDEN_S = range(6)


class Retiming(NamedTuple):
    changes: Ints
    wanted: Ints  # Before the limits.
    part: Ints  # For each hop: its line and band, as one number.
    before: Floats  # By part: the sums above.
    after: Floats  # The same with new times; for each day with those that were fitted to the others, if there are any.
    offered: Ints  # The parts that hold, best first.
