"""All that a search knows, as arrays.

Shifts are an array of seconds with one entry for each section and a last one, always zero, for the clock.
"""

from dataclasses import dataclass, replace

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints, in_order
from syncline.model.demand import Demand
from syncline.model.limits import Limits
from syncline.model.timetable import Timetable
from syncline.model.transfers import Transfers, time_key
from syncline.model.trips import Trips

HOP_OVERHEAD = 100


@dataclass(frozen=True)
class Sections:
    """The parts of runs that move as one. A run's first section bears the run's number."""

    run: Ints
    line: Ints
    direction: Ints
    start_s: Ints
    end_s: Ints
    next_section: Ints  # What its vehicle works next, or -1.
    is_in_whole_minutes: Bools  # As its route is published.
    on_day: list[Ints]  # The sections of each planned date.


@dataclass(frozen=True)
class Departures:
    """What people who walk up to a platform wait for. Sorted by platform, then by departure."""

    day: Ints
    platform: Ints
    section: Ints
    departure_s: Ints


@dataclass(frozen=True)
class Period:
    day: int
    start_s: int
    end_s: int
    headway_s: Floats  # For each line.
    offset_s: Floats


@dataclass(frozen=True)
class Problem:
    sections: Sections
    limits: Limits
    transfers: Transfers
    departures: Departures
    periods: list[Period]
    timetables: tuple[Timetable, ...] = ()  # One for each date, where journeys are known.
    demands: tuple[Demand, ...] = ()
    trips: tuple[Trips, ...] = ()
    is_measured: bool = False  # Whether its times and spreads come from measured arrivals.

    @property
    def clock(self) -> int:
        return len(self.sections.line)

    @property
    def days(self) -> int:
        return len(self.sections.on_day)

    @property
    def routed_cells(self) -> float:
        """Hops times destinations, which is what one routing costs. Going through the hops costs as much as some."""
        days = zip(self.timetables, self.demands, strict=True)
        return max(
            sum(len(timetable.hops.call) * max(demand.chance.sum(), HOP_OVERHEAD) for timetable, demand in days), 1
        )

    def no_shifts(self) -> Ints:
        return np.zeros(self.clock + 1, np.int64)

    def shifted(self, shifts: Ints) -> "Problem":
        """As if the feed had these shifts already."""
        sections = self.sections
        leaving = self.departures
        leaving = replace(leaving, departure_s=leaving.departure_s + shifts[leaving.section])
        return replace(
            self,
            sections=replace(
                sections, start_s=sections.start_s + shifts[sections.run], end_s=sections.end_s + shifts[:-1]
            ),
            limits=self.limits.after(shifts),
            transfers=self.transfers.shifted(shifts),
            departures=Departures(**in_order(vars(leaving), time_key(leaving.platform, leaving.departure_s))),
            timetables=tuple(each.shifted(shifts) for each in self.timetables),
            trips=tuple(each.shifted(shifts) for each in self.trips),
        )

    def hours(self, shifts: Ints | None = None) -> tuple[float, float]:
        """Those of the vehicles and of the drivers, over all dates."""
        days = [day if shifts is None else day.shifted(shifts) for day in self.trips]
        return sum(day.vehicle_hours for day in days), sum(day.driver_hours for day in days)

    def is_affordable(self, shifts: Ints, most_growth_percent: float | None) -> bool:
        pairs = zip(self.hours(), self.hours(shifts), strict=True)
        return most_growth_percent is None or all(
            new - old <= old * most_growth_percent / 100 + 1e-9 for old, new in pairs
        )

    @property
    def has_measured_days(self) -> bool:
        return any(each.measured for each in self.timetables)

    def sections_of(self, runs: Ints) -> Bools:
        """For each section and the clock: whether it is part of one of these runs."""
        return np.append(np.isin(self.sections.run, runs), False)

    def runs_moved(self, shifts: Ints) -> int:
        """Of the planned dates."""
        return len(np.unique(self.sections.run[np.flatnonzero((shifts != 0) & self.is_planned())]))

    def is_planned(self) -> Bools:
        """For each section and the clock: whether it runs on a planned date."""
        return np.bincount(np.concatenate(self.sections.on_day), minlength=self.clock + 1) > 0
