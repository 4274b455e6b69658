"""When trips pass places, as sorted numbers, so that a change is weighed by looking only at its neighbours.

A *trip* here is one number, which packs the run that it copies and the time at which it starts. A *pass* packs a place,
a time, and the seconds to the next stop. At each place, two passes at impossible times stand for the ends of the day.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Ints, grouped, ranges

START_BITS = 20
RIDE_BITS = 18
TIME_BITS = 22
MIDNIGHT = 2**20
DAYS_END = 2**TIME_BITS - 1


def trips_of(run: Ints, start_s: Ints) -> Ints:
    return run << START_BITS | start_s


def unpacked(trips: Collection[int]) -> tuple[Ints, Ints]:
    """Returns the runs that trips copy, and their starts."""
    packed = trips if isinstance(trips, np.ndarray) else np.array(sorted(trips), np.int64)
    return packed >> START_BITS, packed & (2**START_BITS - 1)


def place_of(passes: Ints) -> Ints:
    return passes >> (TIME_BITS + RIDE_BITS)


def time_of(passes: Ints) -> Ints:
    return ((passes >> RIDE_BITS) & DAYS_END) - MIDNIGHT


def ride_of(passes: Ints) -> Ints:
    return passes & (2**RIDE_BITS - 1)


def is_of_a_trip(passes: Ints) -> Bools:
    return np.abs(time_of(passes)) < MIDNIGHT


class Difference(NamedTuple):
    dropped: frozenset[int] = frozenset()
    added: frozenset[int] = frozenset()

    def then(self, later: "Difference") -> "Difference":
        dropped = (self.dropped - later.added) | (later.dropped - self.added)
        added = (self.added - later.dropped) | (later.added - self.dropped)
        return Difference(dropped, added)

    def undone(self) -> "Difference":
        return Difference(self.added, self.dropped)


@dataclass(frozen=True, eq=False)
class Passages:
    """The passes that each run would make if it started at midnight."""

    firsts: Ints
    passes: Ints
    places: int

    @classmethod
    def of(cls, runs: int, places: int, run: Ints, place: Ints, after_s: Ints, ride_s: Ints | int = 0) -> "Passages":
        """The arrays have an entry for each pass, whose time counts from its run's start."""
        order, firsts = grouped(run, runs)
        passes = (place << TIME_BITS | (MIDNIGHT + after_s)) << RIDE_BITS | np.clip(ride_s, 0, 2**RIDE_BITS - 1)
        return cls(firsts, passes[order], places)

    def passes_of(self, trips: Collection[int]) -> Ints:
        run, start_s = unpacked(trips)
        sizes = self.firsts[run + 1] - self.firsts[run]
        return self.passes[ranges(self.firsts[run], sizes)] + np.repeat(start_s << RIDE_BITS, sizes)

    def day_of(self, trips: Collection[int]) -> Ints:
        """Returns all passes of a day with these trips, in order."""
        place = np.arange(self.places) << TIME_BITS
        return np.sort(np.concatenate([self.passes_of(trips), place << RIDE_BITS, (place | DAYS_END) << RIDE_BITS]))

    def around(self, day: Ints, difference: Difference) -> tuple[Ints, Ints]:
        """Returns a day's passes before and after a change, from the last that stays before it to the first after."""
        dropped = np.sort(self.passes_of(difference.dropped))
        added = self.passes_of(difference.added)
        changed = np.sort(np.append(dropped, added))
        place = place_of(changed)
        firsts = np.searchsorted(day, changed[np.diff(place, prepend=-1) > 0]) - 1
        ends = np.searchsorted(day, changed[np.diff(place, append=self.places) > 0], side="right") + 1
        before = day[ranges(firsts, ends - firsts)]
        nth_alike = np.arange(len(dropped)) - np.searchsorted(dropped, dropped)
        staying = np.delete(before, np.searchsorted(before, dropped) + nth_alike)
        return before, np.sort(np.append(staying, added))
