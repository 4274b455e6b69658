"""What a reason can be."""

from enum import IntEnum
from typing import NamedTuple


class Cause(IntEnum):
    NONE = 0
    SAFER = 1
    SHORTER = 2
    CAUGHT = 3


class Outcome(IntEnum):
    SOONER = 0
    LATER_START = 1  # For the same arrival.
    QUICKER = 2  # They set out later and arrive later, but by less.
    NEW_WAY = 3
    EASIER = 4  # No quicker, but with less waiting or fewer changes.


class Call(NamedTuple):
    """An arrival or a departure, by the published times."""

    run: int
    stop: int
    before_s: int
    after_s: int


class ConnectionReason(NamedTuple):
    cause: Cause
    outcome: Outcome
    feeder: Call
    onward: Call
    walk_s: int
    people: float  # Those who make this very change, and gain with that outcome.
    amount_s: float  # Their mean, of what the outcome is about.
    is_mean: bool
    all_day: float  # All who gain at this connection, or zero if only some hours were looked at.

    @property
    def spare_s(self) -> tuple[int, int]:
        feeder = self.feeder
        onward = self.onward
        return onward.before_s - feeder.before_s - self.walk_s, onward.after_s - feeder.after_s - self.walk_s


class GapReason(NamedTuple):
    departure: Call
    gaps_before_s: tuple[int, int] | None  # Before it and after it, where they become evener.
    gaps_after_s: tuple[int, int] | None


Reason = ConnectionReason | GapReason
