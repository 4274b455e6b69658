"""The operating rules, as bounds on the difference of two shifts. No shift at all keeps them all."""

from dataclasses import dataclass

import numpy as np

from syncline.basics.arrays import Bools, Ints

OPEN = 10**8  # A bound that is not there.


@dataclass(frozen=True)
class Limits:
    """low_s <= shifts[second] - shifts[first] <= high_s; or that difference is clear_s or more."""

    first: Ints
    second: Ints
    low_s: Ints
    high_s: Ints
    clear_s: Ints  # OPEN, except for two sections that are tied (both bounds are zero) unless they part this far.

    def broken_by(self, shifts: Ints) -> Bools:
        return self.refuses(shifts[self.second] - shifts[self.first])

    def refuses(self, change: Ints) -> Bools:
        return (change < self.low_s) | ((change > self.high_s) & (change < self.clear_s))

    def after(self, shifts: Ints) -> "Limits":
        change = shifts[self.second] - shifts[self.first]
        return self.after_changes(change, change)

    def after_changes(self, least_s: Ints, most_s: Ints) -> "Limits":
        """Returns the room that is left once each difference has changed by between so little and so much.

        A limit that is broken may stay as tight, but get no tighter.
        """
        has_parted = least_s >= self.clear_s
        low_s = np.where(has_parted, self.clear_s, self.low_s)
        high_s = np.where(has_parted, OPEN, self.high_s)
        return Limits(
            self.first,
            self.second,
            np.where(low_s > -OPEN, np.minimum(low_s - least_s, 0), -OPEN),
            np.where(high_s < OPEN, np.maximum(high_s - most_s, 0), OPEN),
            np.where((least_s == 0) & (most_s == 0), self.clear_s, OPEN),
        )

    def without(self, is_void: Bools) -> "Limits":
        """Opens the bounds of some limits. All keep their numbers."""
        low_s = np.where(is_void, -OPEN, self.low_s)
        high_s = np.where(is_void, OPEN, self.high_s)
        return Limits(self.first, self.second, low_s, high_s, np.where(is_void, OPEN, self.clear_s))

    def with_equal(self, first: Ints, second: Ints) -> "Limits":
        """The same, where these pairs must also have one shift."""
        more = np.broadcast_arrays(first, second, 0, 0, OPEN)
        return Limits(*(np.append(own, added) for own, added in zip(vars(self).values(), more, strict=True)))
