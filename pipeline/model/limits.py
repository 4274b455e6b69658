"""The operating rules, as bounds on the difference of two shifts. No shift at all keeps them all."""

from dataclasses import dataclass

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
