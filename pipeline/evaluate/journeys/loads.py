"""How many people board each trip, and how many are aboard between its stops."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.words import counted, line_name, time_of_day
from syncline.model.timetable import Timetable

HALF_A_PERSON = 0.5


@dataclass(frozen=True, eq=False)
class Loads:
    """One date's riders on one timetable. `boarding` and `aboard` have an entry for each hop, and the other arrays one
    for each trip of that date, in the order of the hops."""

    timetable: Timetable
    boarding: Floats
    aboard: Floats

    @classmethod
    def of(cls, timetable: Timetable, boarding: Floats, sitting: Floats) -> "Loads":
        """`sitting` holds those who stay aboard after each hop."""
        stayed = np.roll(sitting * timetable.hops.goes_on, 1)
        return cls(timetable, _in_people(boarding), _in_people(boarding + stayed))

    @cached_property
    def first_hop(self) -> Ints:
        return self._firsts[self._is_own_day]

    @cached_property
    def run(self) -> Ints:
        return self.timetable.published.run[self.first_hop]

    @cached_property
    def boardings(self) -> Floats:
        return np.add.reduceat(self.boarding, self._firsts)[self._is_own_day]

    @cached_property
    def peak_load(self) -> Floats:
        return self.aboard[self.peak_hop]

    @cached_property
    def peak_hop(self) -> Ints:
        """The first hop on which each trip is fullest. Its stop is `timetable.published.stop[peak_hop]`."""
        aboard = self.aboard
        most = np.maximum.reduceat(aboard, self._firsts)
        fullest = np.flatnonzero(aboard == np.repeat(most, np.diff(self._firsts, append=len(aboard))))
        return fullest[np.searchsorted(fullest, self.first_hop)]

    @cached_property
    def capacity(self) -> Floats:
        """It is infinite where the settings give none."""
        runs = self.timetable.runs
        by_line = np.array([runs.capacity.get(line, np.inf) for line in runs.lines], float)
        return by_line[runs.line[self.run]]

    @cached_property
    def _firsts(self) -> Ints:
        """The trips of the days before and after are among these."""
        return np.flatnonzero(~np.roll(self.timetable.hops.goes_on, 1))

    @property
    def _is_own_day(self) -> np.ndarray:
        return self.timetable.published.is_own_day[self._firsts]


def _in_people(sums: Floats) -> Floats:
    """Long sums leave a trace of riders on empty hops, which this rounds away."""
    return np.maximum(sums, 0).round(4)


class Overload(NamedTuple):
    """A trip that a change fills beyond its capacity."""

    rule: str
    detail: str
    run: int  # In the changed timetable.
    stop: int  # It is fullest as it leaves this stop.
    excess: float  # The people who would have to go elsewhere to mend it.


def same_runs(before: Loads, after: Loads) -> Ints:
    """Returns the place of each trip of `after` among those of `before`, or -1 for an added one.

    It is for an edited timetable, which keeps today's run numbers.
    """
    place = np.full(max(len(each.timetable.runs.trip_id) for each in (before, after)), -1)
    place[before.run] = np.arange(len(before.run))
    return place[after.run]


def overloads(before: Loads, after: Loads, earlier: Ints | None = None) -> Iterator[Overload]:
    """A trip that is over its capacity today may stay so, but may not get fuller.

    For another feed, `earlier` stands in for `same_runs`.
    """
    earlier = same_runs(before, after) if earlier is None else earlier
    today = np.append(before.peak_load, 0)[earlier]
    allowed = np.maximum(after.capacity, today)
    excess = after.peak_load - allowed
    is_over = (excess > HALF_A_PERSON) & (after.peak_load.round() > allowed.round())  # As the figures are printed.
    timetable = after.timetable
    for trip in np.flatnonzero(is_over).tolist():
        run = int(after.run[trip])
        stop = int(timetable.published.stop[after.peak_hop[trip]])
        start = time_of_day(timetable.published.departure_s[after.first_hop[trip]])
        detail = (
            f"the {start} of {line_name(timetable.runs.line_of(run))} leaves {timetable.stops.name(stop)} with "
            f"{counted(after.peak_load[trip], 'person')} aboard, and holds {after.capacity[trip]:,.0f}"
        )
        if earlier[trip] >= 0:
            detail += f"; today it carries {today[trip]:,.0f}"
        yield Overload("capacity", detail, run, stop, float(excess[trip]))
