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
    is_inferred: Bools  # Whether that is a guess, for lack of blocks.
    duties: Duties
    origin: Ints  # Among the terminals.
    destination: Ints
    block: np.ndarray  # Empty text where it has none.
    terminals: tuple[Terminal, ...] = ()
    rules: TurnRules | None = None  # Today's, whichever timetable these trips are of.

    @cached_property
    def work(self) -> Workings:
        return Workings(
            self.first_section, self.origin, self.destination, self.start_s, self.end_s, self.block, self.terminals
        )

    def shifted(self, shifts: Ints) -> "Trips":
        first, last = shifts[self.first_section], shifts[self.last_section]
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
        """After each trip; zero after a vehicle's last."""
        return np.where(self.next >= 0, self.start_s[self.next] - self.end_s, 0)

    @property
    def vehicle_hours(self) -> float:
        """A vehicle's hours run from its first departure to its last arrival."""
        return float((self.end_s - self.start_s + self.layover_s).sum()) / 3600

    @property
    def driver_hours(self) -> float:
        """The spreads of all duties, with their breaks."""
        return float(self.duties.spread_s.sum()) / 3600

    @property
    def peak_vehicles(self) -> int:
        """The most that are out at once, on a trip or between two."""
        starts, ends = np.sort(self.start_s), np.sort(self.end_s + self.layover_s)
        return int((np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, side="right")).max(initial=0))
