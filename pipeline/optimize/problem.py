"""All that a search knows: runs, limits, batches and departures, as arrays.

Shifts are an array of seconds with one entry for each run and a last one, always zero, for the clock.
"""

from dataclasses import dataclass

import numpy as np

from syncline.arrays import Bools, Floats, Ints
from syncline.settings.model import CostSettings

OPEN = 10**8  # A bound that is not there.


@dataclass(frozen=True)
class Runs:
    line: Ints
    direction: Ints
    start_s: Ints
    end_s: Ints
    next_run: Ints  # What its vehicle works next, or -1.
    is_in_whole_minutes: Bools  # As its route is published.
    on_day: list[Ints]  # The runs of each planned date.


@dataclass(frozen=True)
class Limits:
    """low_s <= shifts[second] - shifts[first] <= high_s; or that difference is clear_s or more."""

    first: Ints
    second: Ints
    low_s: Ints
    high_s: Ints
    clear_s: Ints  # OPEN, except for two runs that are tied (both bounds are zero) unless they part this far.

    def broken_by(self, shifts: Ints) -> Bools:
        change = shifts[self.second] - shifts[self.first]
        return (change < self.low_s) | ((change > self.high_s) & (change < self.clear_s))


@dataclass(frozen=True)
class Batches:
    """Sorted by side, then by the time at which they reach its platform in the input."""

    day: Ints
    side: Ints  # The onward side, numbered afresh for each date.
    feeder: Ints
    arrival_s: Ints
    ready_s: Ints
    passengers: Floats
    weight: Floats
    headway_s: Floats
    dwell_s: Floats
    in_period: Bools
    is_promised: Bools  # The onward run waits for it, so lateness and haste cost nothing.


@dataclass(frozen=True)
class OnwardCalls:
    """Sorted by side, then by departure."""

    side: Ints
    run: Ints
    arrival_s: Ints
    departure_s: Ints
    further_s: Ints  # By how much the walk to this run is longer than to others. It is taken off both times.
    line_of_side: Ints


@dataclass(frozen=True)
class Departures:
    """What people who walk up to a platform wait for. Sorted by platform, then by departure."""

    day: Ints
    platform: Ints
    run: Ints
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
    runs: Runs
    limits: Limits
    batches: Batches
    onward: OnwardCalls
    departures: Departures
    periods: list[Period]
    cost: CostSettings

    @property
    def clock(self) -> int:
        return len(self.runs.line)

    @property
    def days(self) -> int:
        return len(self.runs.on_day)

    def no_shifts(self) -> Ints:
        return np.zeros(self.clock + 1, np.int64)
