"""People who change lines, and the runs that they can change to."""

from dataclasses import dataclass

from syncline.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Batches:
    """Sorted by side, then by the time at which they reach its platform in the input."""

    day: Ints
    side: Ints  # The onward side, numbered afresh for each date.
    feeder: Ints  # The section that brings it.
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
    section: Ints
    arrival_s: Ints
    departure_s: Ints
    further_s: Ints  # By how much the walk to this run is longer than to others. It is taken off both times.
    line_of_side: Ints


@dataclass(frozen=True)
class Transfers:
    batches: Batches
    onward: OnwardCalls
    longest_wait_s: int  # A batch that would wait this long is stranded.
