"""Measured days, and how another timetable would have run on them."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from syncline.basics.arrays import Bools, Ints

QUICKEST_TURN_S = 120


@dataclass(frozen=True, eq=False)
class MeasuredDays:
    """Arrays have an entry for each hop, and a run's hops follow one another."""

    dates: list[dt.date]
    late_s: NDArray[np.float32]  # By day and hop: of its departure and of its arrival. Not a number where unseen.
    due_s: Ints  # The times that those are reckoned from.
    goes_on: Bools
    leaves_a_timepoint: Bools
    previous: Ints  # For a run's first hop: the last hop of the run before it in its block; else -1.

    def only(self, days: list[int]) -> "MeasuredDays":
        return replace(self, dates=[self.dates[day] for day in days], late_s=self.late_s[days])

    @property
    def run(self) -> Ints:
        return trip_of_hops(self.goes_on)

    def filled(self, day: int) -> Ints:
        """The lateness of every event. One that was not seen is as late as the one before, or else the first."""
        late_s = self.late_s[day].ravel()
        run = np.repeat(self.run, 2)
        source = nearest_known(~np.isnan(late_s), run)
        times_s = self.due_s.ravel() + np.where(source >= 0, late_s[source], 0).astype(np.int64)
        return rising(times_s, run).reshape(-1, 2) - self.due_s

    def as_run(self, day: int, departure_s: Ints) -> Ints:
        """Each hop's departure and arrival on that day, under a timetable with these departures.

        A vehicle starts as late as it did, and takes as long from stop to stop. It waits at a timepoint until it is no
        earlier than it was, and at its start until it has turned as quickly as it did or can.
        """
        late_s = self.filled(day)
        is_first = np.roll(~self.goes_on, 1)
        was_s = self.due_s + late_s
        shift_s = departure_s - self.due_s[:, 0]
        turning = np.flatnonzero(self.previous >= 0)
        least_s = np.where(
            is_first, shift_s, np.where(self.leaves_a_timepoint, shift_s - np.maximum(late_s[:, 0], 0), -(2**20))
        )
        spare_s = np.maximum(was_s[turning, 0] - was_s[self.previous[turning], 1] - QUICKEST_TURN_S, 0)
        while True:
            later_s = rising(least_s, self.run)
            ready_s = later_s[self.previous[turning]] - spare_s
            if (ready_s <= least_s[turning]).all():
                return was_s + later_s[:, None]
            least_s[turning] = np.maximum(least_s[turning], ready_s)

    def judged(self, day: int) -> tuple[Ints, Ints]:
        """The events that count for punctuality, as hops and sides: seen departures from timepoints after a run's
        first, and its last arrival."""
        counts = np.column_stack([self.leaves_a_timepoint & np.roll(self.goes_on, 1), ~self.goes_on])
        hop, side = np.nonzero(counts & ~np.isnan(self.late_s[day]))
        return hop, side

    def off_s(self, day: int, planned_s: Ints) -> Ints:
        """How late those events would have been against a timetable."""
        return (self.as_run(day, planned_s[:, 0]) - planned_s)[self.judged(day)]


def is_on_time(off_s: Ints, early_s: int, late_s: int) -> Bools:
    return (off_s >= -early_s) & (off_s <= late_s)


def trip_of_hops(goes_on: Bools) -> Ints:
    """Numbers the trips in the order of their hops."""
    return np.cumsum(~goes_on) - ~goes_on


def rising(values: Ints, trip: Ints) -> Ints:
    """Raises each value to the highest so far in its trip."""
    return np.maximum.accumulate(values + (trip << 32)) - (trip << 32)


def nearest_known(is_known: Bools, trip: Ints) -> Ints:
    """Returns for each event the latest known one of its trip so far, or else the first; -1 if the trip has none."""
    each = np.arange(len(trip))
    before = np.maximum.accumulate(np.where(is_known, each, 0))
    after = np.minimum.accumulate(np.where(is_known, each, len(trip) - 1)[::-1])[::-1]
    source = np.where(is_known[before] & (trip[before] == trip), before, after)
    return np.where(is_known[source] & (trip[source] == trip), source, -1)
