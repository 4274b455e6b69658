"""One date's trips, as those who run them see them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Ints
from syncline.model.vehicles import Terminal, TurnRules, Workings


class Duties(NamedTuple):
    first_section: Ints
    last_section: Ints
    spread_s: Ints


@dataclass(frozen=True, eq=False)
class Trips:
    """The agency's own, with one for each departure of a frequency-based trip."""

    trip_id: np.ndarray
    line: np.ndarray
    towards: np.ndarray
    terminus: np.ndarray  # The name of its last station.
    first_section: Ints
    last_section: Ints
    start_s: Ints
    end_s: Ints
    course: Ints
    courses: list[tuple[str, ...]]  # The ids of the stops.
    running: Ints  # Equal for trips whose times are the same, counted from their start.
    next: Ints  # The trip that its vehicle works next, or -1.
    turns_into: Ints  # The run, or -1, before which the rules guard its layover. Several trips may share one.
    is_inferred: Bools  # Whether those are guesses, for lack of blocks.
    duties: Duties
    origin: Ints  # Among the terminals.
    destination: Ints
    block: np.ndarray  # Empty text where it has none.
    terminals: tuple[Terminal, ...]
    rules: TurnRules  # Today's, whichever timetable these trips are of.

    @cached_property
    def work(self) -> Workings:
        return Workings(
            self.first_section, self.origin, self.destination, self.start_s, self.end_s, self.block, self.terminals
        )

    def shifted(self, shifts: Ints) -> "Trips":
        first = shifts[self.first_section]
        last = shifts[self.last_section]
        starts, ends, spread_s = self.duties
        return replace(
            self,
            start_s=self.start_s + first,
            end_s=self.end_s + last,
            running=self.running + last - first,
            duties=Duties(starts, ends, spread_s + shifts[ends] - shifts[starts]),
        )

    @property
    def layover_s(self) -> Ints:
        """After each trip, at the turn that the rules check; zero where there is none."""
        row = np.full(max(self.first_section.max(initial=0), self.turns_into.max(initial=0)) + 2, -1)
        row[self.first_section] = np.arange(len(self.first_section))
        return self._gaps_s(row[self.turns_into])

    def _gaps_s(self, links: Ints) -> Ints:
        return np.where(links >= 0, self.start_s[links] - self.end_s, 0)

    @property
    def vehicle_hours(self) -> float:
        """A vehicle's hours run from its first departure to its last arrival."""
        return float((self.end_s - self.start_s + self._gaps_s(self.next)).sum()) / 3600

    @property
    def driver_hours(self) -> float:
        """The spreads of all duties, with their breaks."""
        return float(self.duties.spread_s.sum()) / 3600

    @property
    def peak_vehicles(self) -> int:
        """The most that are out at once, on a trip or between two."""
        starts = np.sort(self.start_s)
        ends = np.sort(self.end_s + self._gaps_s(self.next))
        return int((np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, side="right")).max(initial=0))
