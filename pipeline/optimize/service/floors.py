"""What no change of service may take away. Each check names the floor that a change would break, or gives no text."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.basics.times import HOUR
from syncline.evaluate.rules.service import longest_allowed_s
from syncline.optimize.service.passing import Difference, Passages, is_of_a_trip, place_of, ride_of, time_of, unpacked

LOCKED = "locked lines, trips and hours"
UNCOUNTED = "hours and trips without demand data"
MEETS = "pulses, timed meets and last connections"
ENDS = "first and last trips"
LONG_GAP = "the longest gaps allowed"
SEPARATION = "the least gaps between trips"


class Meets(NamedTuple):
    """For each promised connection: by how much its onward run may move, beyond its feeder's move."""

    feeder: Ints
    onward: Ints
    low_s: Floats
    high_s: Floats
    pinned: Ints  # The runs for which no other can stand in.


@dataclass(frozen=True, eq=False)
class Floors:
    """Arrays have an entry for each run, unless they say otherwise."""

    start_s: Ints
    travel_s: Ints
    zone_s: Ints
    is_locked: Bools
    is_counted: Bools  # By hour: whether the demand says who travels then.
    lacks_counts: Bools
    locked_hours: tuple[tuple[int, int], ...]
    meets: Meets
    links: Passages  # A link is a pair of stops, for all trains or for one route's buses.
    today: Ints  # The passes of those links in today's feed.
    longest_s: Ints  # By link: the longest headway that the planner allows.
    separation_s: int

    def barred(self, run: Ints, start_s: Ints) -> dict[str, Bools]:
        """Returns by floor the trips that may be neither added nor cancelled. A trip's first half must be counted."""
        is_locked = self.is_locked[run]
        for first_s, end_s in self.locked_hours:
            is_locked |= (start_s >= first_s) & (start_s < end_s)
        leaves_s = start_s + self.zone_s[run]
        halfway_s = leaves_s + self.travel_s[run] // 2
        is_in_counted_hours = self.is_counted[leaves_s // HOUR] & self.is_counted[halfway_s // HOUR]
        return {LOCKED: is_locked, UNCOUNTED: self.lacks_counts[run] | ~is_in_counted_hours}

    def broken_by_trips(self, difference: Difference) -> str:
        barred = self.barred(*unpacked(difference.dropped | difference.added))
        return next((floor for floor, is_barred in barred.items() if is_barred.any()), "")

    def broken_meets(self, difference: Difference) -> str:
        """The difference is from the start of the search. A cancelled run's nearest copy stands in for it."""
        shift_s = np.zeros(len(self.start_s))
        shift_s[unpacked(difference.dropped)[0]] = -np.inf
        run, start_s = unpacked(difference.added)
        moved_s = start_s - self.start_s[run]
        furthest_first = np.argsort(-np.abs(moved_s), kind="stable")
        stands_in = furthest_first[np.isinf(shift_s[run[furthest_first]])]
        shift_s[run[stands_in]] = moved_s[stands_in]
        feeder, onward, low_s, high_s, pinned = self.meets
        is_kept = (shift_s[onward] >= shift_s[feeder] + low_s) & np.isfinite(shift_s[onward])
        is_kept &= np.isinf(high_s) | (shift_s[onward] - np.nan_to_num(high_s, posinf=0) <= shift_s[feeder])
        return "" if is_kept.all() and not shift_s[pinned].any() else MEETS

    def broken_gaps(self, day: Ints, difference: Difference) -> str:
        """Judges the gaps that a difference makes in a day's passes of the links."""
        before, after = self.links.around(day, difference)
        is_old = before[np.minimum(np.searchsorted(before, after), len(before) - 1)] == after
        follows = np.searchsorted(before, after[:-1]) + 1 == np.searchsorted(before, after[1:])
        is_new = (np.diff(place_of(after)) == 0) & ~(is_old[:-1] & is_old[1:] & follows)
        first = after[:-1][is_new]
        second = after[1:][is_new]
        gap_s = time_of(second) - time_of(first)
        link = place_of(first)
        is_close = _apart_s(first, second) < self._least_s[:, link]
        if is_close[:, is_of_a_trip(first)].any():
            return SEPARATION
        # These are the gaps of today's that each overlaps.
        lows = np.searchsorted(self._today_without_rides, first - ride_of(first), side="right") - 1
        highs = np.searchsorted(self._today_without_rides, second - ride_of(second))
        is_wider = highs - lows > 1
        if not is_wider.any():
            return ""
        if (is_wider & ~(is_of_a_trip(first) & is_of_a_trip(second))).any():
            return ENDS
        todays_s = np.maximum.reduceat(self._gaps_s, np.column_stack([lows, highs])[is_wider].ravel())[::2]
        allowed_s = np.minimum(longest_allowed_s(todays_s), np.maximum(self.longest_s[link[is_wider]], todays_s))
        return LONG_GAP if (gap_s[is_wider] > allowed_s).any() else ""

    @cached_property
    def _today_without_rides(self) -> Ints:
        return self.today - ride_of(self.today)

    @cached_property
    def _is_between_trips(self) -> Bools:
        return is_of_a_trip(self.today) & np.roll(is_of_a_trip(self.today), -1)

    @cached_property
    def _gaps_s(self) -> Ints:
        """After each of today's passes, and zero at the ends of the day."""
        return np.diff(time_of(self.today), append=0) * self._is_between_trips

    @cached_property
    def _least_s(self) -> Ints:
        """For either end of each link. Where today's trips are closer than the rule, new ones may be as close."""
        firsts = np.flatnonzero(self._is_between_trips)
        least_s = np.full((2, self.links.places), self.separation_s)
        for own_s, apart_s in zip(least_s, _apart_s(self.today[firsts], self.today[firsts + 1]), strict=True):
            np.minimum.at(own_s, place_of(self.today[firsts]), apart_s)
        return np.maximum(least_s, 1)


def _apart_s(first: Ints, second: Ints) -> Ints:
    """Returns a row of gaps between passes as they leave a link's first stop, and one as they reach its second."""
    leaving_s = time_of(second) - time_of(first)
    return np.array([leaving_s, leaving_s + ride_of(second) - ride_of(first)])
