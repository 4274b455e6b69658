"""A quick guess at what a change is worth. It only chooses which changes the router gets to see."""

from dataclasses import dataclass

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.times import HOUR, LATEST
from syncline.optimize.service.passing import Difference, Passages, is_of_a_trip, place_of, time_of, unpacked

RECOVERY_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Waiting:
    """Riders keep today's ways, and come to each stop evenly over the hour."""

    sides: Passages  # A side is the calls at a platform that all serve one stop further on.
    riders: Floats  # Those who board, by side and hour.
    wait_weight: float
    at_stop_s: float

    def cost_s(self, passes: Ints) -> float:
        """With the wait's weight w for its first a seconds, a gap g costs: rate (g² / 2 + (w - 1) (a g - a² / 2))."""
        is_of_trip = is_of_a_trip(passes)
        gaps = np.flatnonzero((np.diff(place_of(passes)) == 0) & is_of_trip[:-1] & is_of_trip[1:])
        time_s = time_of(passes)
        gap_s = time_s[gaps + 1] - time_s[gaps]
        hour = np.clip((time_s[gaps] + gap_s // 2) // HOUR, 0, self.riders.shape[1] - 1)
        at_stop_s = np.minimum(gap_s, self.at_stop_s)
        weighted = gap_s**2 / 2 + (self.wait_weight - 1) * at_stop_s * (gap_s - at_stop_s / 2)
        return float((self.riders[place_of(passes[gaps]), hour] * weighted).sum()) / HOUR

    def gain_s(self, day: Ints, difference: Difference) -> float:
        before, after = self.sides.around(day, difference)
        return self.cost_s(before) - self.cost_s(after)


def vehicles_out(trips: frozenset[int], travel_s: Ints) -> Ints:
    """Returns for each minute how many of these trips are under way or recovering."""
    run, start_s = unpacked(trips)
    free_s = np.minimum(start_s + (1 + RECOVERY_SHARE) * travel_s[run], LATEST).astype(np.int64)
    minutes = LATEST // 60 + 1
    return np.cumsum(np.bincount(start_s // 60, minlength=minutes) - np.bincount(free_s // 60, minlength=minutes))
