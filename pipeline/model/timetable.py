"""A timetable with shifts applied, as the people who change lines meet it."""

from functools import cached_property

import numpy as np

from syncline.arrays import Ints
from syncline.model.transfers import Transfers

Index = Ints | slice
EVERY = slice(None)

# A side and a time share one sortable key. Times lie well within these bits once the margin is added.
_TIME_BITS, _MARGIN_S = 20, 1 << 15
_NEVER_S = (1 << _TIME_BITS) - _MARGIN_S - 1


def time_key(side: Ints, time_s: Ints | int) -> Ints:
    return (side << _TIME_BITS) + (time_s + _MARGIN_S)


class Timetable:
    """The onward calls in their order of departure. After each side's last comes a call -1 that never arrives."""

    def __init__(self, transfers: Transfers, shifts: Ints, delay_s: Ints | int = 0) -> None:
        """`delay_s` makes each onward call later still."""
        self.transfers, self.shifts = transfers, shifts
        onward = transfers.onward
        sides = np.arange(len(onward.line_of_side))
        moved = shifts[onward.section] + delay_s
        departures = np.concatenate([time_key(onward.side, onward.departure_s + moved), time_key(sides, _NEVER_S)])
        arrivals = np.concatenate([time_key(onward.side, onward.arrival_s + moved), time_key(sides, _NEVER_S)])
        order = np.argsort((departures << _TIME_BITS) + (arrivals & ((1 << _TIME_BITS) - 1)), kind="stable")
        self.departure, self.arrival = departures[order], arrivals[order]
        self.call = np.where(order < len(onward.section), order, -1)
        self.section = np.append(onward.section, -1)[self.call]

    def ready(self, which: Index = EVERY) -> Ints:
        """The keys at which batches reach their platforms."""
        batches = self.transfers.batches
        return time_key(batches.side[which], batches.ready_s[which] + self.shifts[batches.feeder[which]])

    def caught(self, ready: Ints) -> Ints:
        return np.searchsorted(self.departure, ready)

    def taken(self, which: Index = EVERY) -> Ints:
        """The sections that batches go on with, or -1."""
        return self._taken[which]

    @cached_property
    def _taken(self) -> Ints:
        return self.section[self.caught(self.ready())]

    def waits(self, ready: Ints) -> Ints:
        return np.clip(self.arrival[self.caught(ready)] - ready, 0, self.transfers.longest_wait_s)
