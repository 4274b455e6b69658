"""A date's timetable as the router reads it, and the journeys that people make on it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from syncline.arrays import Bools, Floats, Ints
from syncline.clock import HOUR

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


class Places(NamedTuple):
    """Pairs of a place and one of its platforms."""

    place: Ints
    platform: Ints


@dataclass(frozen=True)
class Journeys:
    """Riders set out evenly over their hour. Sorted by destination, origin and hour."""

    origin: Ints
    destination: Ints
    hour: Ints
    length_s: Ints  # From the start of the hour: all of it, unless service ends sooner.
    riders: Floats
    in_period: Floats  # The share of the hour that is optimized.
    is_assumed: Bools  # Whether it stands in for the riders of an hour that the demand leaves out.
    chance: Floats  # For each place: that it is routed to. Below one where destinations are sampled.

    def under_way(self, start_s: Ints, end_s: Ints) -> Bools:
        """Whether riders of the optimized hours travel at any time in these spans. Journeys outlast their hour."""
        hours = np.unique(self.hour[self.in_period > 0])[:, None]
        return ((start_s < (hours + 2) * HOUR) & (end_s >= hours * HOUR)).any(0)


@dataclass(frozen=True)
class Network:
    hops: Hops
    ways: Ways
    legs: Legs
    places: Places
    journeys: Journeys
