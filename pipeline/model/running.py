"""All that is known for setting running times, and the new times that are found."""

from dataclasses import dataclass
from functools import cached_property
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
    direction: Ints
    band: Ints
    reaches_a_timepoint: Bools
    is_in_whole_minutes: Bools
    is_asked: Bools  # Whether its line is one of those that were asked for. Only they change, and are reported.
    may_change: Bools
    least_s: Ints  # The running time that it must keep.
    layover_s: Floats  # Today's, after its run. Not a number where no next trip is known.

    @cached_property
    def is_first(self) -> Bools:
        return np.roll(~self.measured.goes_on, 1)

    @cached_property
    def first_hops(self) -> Ints:
        return np.flatnonzero(self.is_first)

    @cached_property
    def last_hops(self) -> Ints:
        return np.flatnonzero(~self.measured.goes_on)

    @cached_property
    def part(self) -> Ints:
        """Numbers each hop's line and band. A proposal is the new times of one such part."""
        return numbered(self.line, self.band)

    @property
    def unit_s(self) -> Ints:
        """Times change by whole minutes where they are published so, and else by half minutes."""
        return np.where(self.is_in_whole_minutes, 60, 30)

    @property
    def days(self) -> list[int]:
        return list(range(len(self.measured.dates)))

    def times(self, changes: Ints) -> Ints:
        """Returns each hop's new departure and arrival."""
        return self.measured.due_s + np.column_stack([np.roll(changes, 1) * ~self.is_first, changes])

    def shifts(self, changes: Ints) -> Ints:
        shifts = np.zeros(self.sections + 1, np.int64)
        shifts[self.section] = changes
        return shifts


def numbered(*columns: Ints) -> Ints:
    """Numbers the distinct rows of these columns from 0, in their order."""
    keys = np.ravel_multi_index(columns, [column.max(initial=0) + 1 for column in columns])
    return np.unique(keys, return_inverse=True)[1]


# The columns of a tally: calls at timepoints, those on time, those early, and the trips' scheduled and actual time.
CALLS, ON_TIME, EARLY, SCHEDULED_S, RIDDEN_S = range(5)


class Fold(NamedTuple):
    """Some measured days, with the changes that were fitted to the others."""

    days: list[int]
    changes: Ints


class Retiming(NamedTuple):
    changes: Ints
    wanted: Ints  # Before the limits.
    part: Ints  # For each hop.
    before: Floats  # A tally with a row for each part.
    after: Floats  # The same with the changes of the folds.
    offered: Ints  # The parts that hold, best first.
    folds: list[Fold]
