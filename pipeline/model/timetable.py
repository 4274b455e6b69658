"""One date's timetable, as a value."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints

WAITS, SEATED, CLOSED = 0, 1, 2  # The kinds of link.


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


@dataclass(frozen=True, eq=False)
class Platforms:
    """Where people board. A platform is a stop, or one route's share of it where transfers.txt tells routes apart."""

    stop_ids: list[str]


@dataclass(frozen=True, eq=False)
class Timetable:
    """It knows nothing of where it came from: a feed, a plan, or a scheduler's edits."""

    platforms: Platforms
    hops: Hops
    ways: Ways
    legs: Legs

    def shifted(self, shifts: Ints) -> "Timetable":
        by_hop = shifts[self.hops.section]
        hops = self.hops._replace(departure_s=self.hops.departure_s + by_hop, arrival_s=self.hops.arrival_s + by_hop)
        return replace(self, hops=hops)

    def with_spread(self, spread_s: float) -> "Timetable":
        """The spread is that of two vehicles' difference."""
        variance = np.full(len(self.hops.call), spread_s**2 / 2)
        return replace(self, hops=self.hops._replace(departure_variance=variance, arrival_variance=variance))
