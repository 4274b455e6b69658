"""One date's timetable, as a value."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.model.measured import MeasuredDays
from syncline.model.stops import Stops

WAITS, SEATED, CLOSED = 0, 1, 2  # The kinds of link.
MEASURED_SPREAD_S = 15
Timed = TypeVar("Timed", "Hops", "Published")


class Hops(NamedTuple):
    """A hop leads from one stop of a run to its next. A run's hops follow one another."""

    section: Ints
    departure_s: Ints
    arrival_s: Ints
    call: Ints  # The same for the same hop of every run of a pattern.
    boards_at: Ints  # A platform, or -1 where nobody may.
    alights_at: Ints
    goes_on: Bools  # Whether the next hop is the same run's.
    departure_variance: Floats  # Of its lateness.
    arrival_variance: Floats


class Ways(NamedTuple):
    """How people get from one run to another. Each `x_from` says where an owner's rows of `x` start."""

    walks_from: Ints  # By platform.
    walks: Ints  # Columns: the other platform, the seconds, and whether the onward run waits.
    links_from: Ints  # By hop.
    links: Ints  # Columns: an onward hop that is certain, or a platform that is closed to this hop; the walk; the kind.


class Legs(NamedTuple):
    """A side is the calls at one platform that all serve one stop further on. Riders take the first of any."""

    sides_from: Ints  # By call.
    sides: Ints  # For those who board at that call and ride one hop, two hops, and so on.
    member_side: Ints
    member_call: Ints


class Runs(NamedTuple):
    """The names of all of a feed's runs."""

    trip_id: np.ndarray
    line: Ints
    direction: Ints
    lines: list[str]
    towards: dict[tuple[int, int], str]  # By line and direction.
    capacity: dict[str, int]  # The people that a vehicle holds, for each line where that is known.

    def line_of(self, run: int) -> str:
        return self.lines[self.line[run]]

    def heading_of(self, run: int) -> str:
        return self.towards[int(self.line[run]), int(self.direction[run])]


class Published(NamedTuple):
    """The same hops as a printed timetable has them, whatever lateness is expected."""

    run: Ints
    stop: Ints
    next_stop: Ints
    departure_s: Ints
    arrival_s: Ints
    is_own_day: Bools  # Or else it runs on the day before or after.


def _shifted(hops: Timed, shifts: Ints) -> Timed:
    return hops._replace(departure_s=hops.departure_s + shifts, arrival_s=hops.arrival_s + shifts)


@dataclass(frozen=True, eq=False)
class Timetable:
    """It knows nothing of where it came from: a feed, a plan, or a scheduler's edits."""

    stops: Stops
    runs: Runs
    hops: Hops
    published: Published
    ways: Ways
    legs: Legs
    measured: MeasuredDays | None = None  # Where it is judged on such days.

    def shifted(self, shifts: Ints) -> "Timetable":
        by_hop = shifts[self.hops.section]
        return replace(self, hops=_shifted(self.hops, by_hop), published=_shifted(self.published, by_hop))

    def as_run(self) -> Iterator["Timetable"]:
        """As it would have run on each measured day, for riders who know how that day goes; or else as it is."""
        if not self.measured:
            yield self
            return
        for day in range(len(self.measured.dates)):
            departure_s, arrival_s = self.measured.as_run(day, self.published.departure_s).T.copy()
            hops = self.hops._replace(departure_s=departure_s, arrival_s=arrival_s)
            yield replace(self, hops=hops, measured=None).with_spread(MEASURED_SPREAD_S)

    def with_spread(self, spread_s: float) -> "Timetable":
        """The spread is that of two vehicles' difference."""
        variance = np.full(len(self.hops.call), spread_s**2 / 2)
        return replace(self, hops=self.hops._replace(departure_variance=variance, arrival_variance=variance))

    def with_wider_spread(self, factor: float) -> "Timetable":
        wider = {name: factor**2 * getattr(self.hops, name) for name in ("departure_variance", "arrival_variance")}
        return replace(self, hops=self.hops._replace(**wider))
