"""The departure boards of the interchanges under some shifts: all that people who change lines see of a timetable."""

from functools import cached_property

import numpy as np

from syncline.basics.arrays import Ints
from syncline.model.transfers import TIME_BITS, Transfers

Index = Ints | slice
EVERY = slice(None)


class Boards:
    """The onward calls in their order of departure. After each side's last comes a call -1 that never arrives."""

    def __init__(self, transfers: Transfers, shifts: Ints, delay_s: Ints | int = 0) -> None:
        """`delay_s` makes each onward call later still."""
        self.transfers = transfers
        self.shifts = shifts
        departures, arrivals = (keys.copy() for keys in transfers.calls)
        moved = shifts[transfers.onward.section] + delay_s
        departures[: len(moved)] += moved
        arrivals[: len(moved)] += moved
        order = np.argsort((departures << TIME_BITS) + (arrivals & ((1 << TIME_BITS) - 1)), kind="stable")
        self.departure = departures[order]
        self.arrival = arrivals[order]
        self._order = order

    @cached_property
    def call(self) -> Ints:
        return np.where(self._order < len(self.transfers.onward.section), self._order, -1)

    @cached_property
    def section(self) -> Ints:
        return np.append(self.transfers.onward.section, -1)[self.call]

    def ready(self, which: Index = EVERY) -> Ints:
        """The keys at which batches reach their platforms."""
        return self.transfers.ready[which] + self.shifts[self.transfers.batches.feeder[which]]

    def caught(self, ready: Ints, guess: Ints | None = None) -> Ints:
        """The places of the first departures that are not earlier. A good guess at them saves time."""
        if guess is None:
            return np.searchsorted(self.departure, ready)
        slot = guess.copy()
        wrong = np.flatnonzero((self.departure[slot] < ready) | (self._departure_before[slot] >= ready))
        slot[wrong] = np.searchsorted(self.departure, ready[wrong])
        return slot

    @cached_property
    def _departure_before(self) -> Ints:
        return np.append(-1, self.departure[:-1])

    def taken(self, which: Index = EVERY) -> Ints:
        """The sections that batches go on with, or -1."""
        return self._taken[which]

    @cached_property
    def _taken(self) -> Ints:
        return self.section[self.caught(self.ready(), self.transfers.caught)]

    def waits(self, ready: Ints, caught: Ints | None = None) -> Ints:
        caught = self.caught(ready) if caught is None else caught
        return np.clip(self.arrival[caught] - ready, 0, self.transfers.longest_wait_s)
