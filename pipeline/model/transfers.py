"""People who change lines, and the runs that they can change to."""

from dataclasses import dataclass, field, replace

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints, in_order

# A side and a time share one sortable key. Times lie well within these bits once the margin is added.
TIME_BITS = 20
_MARGIN_S = 1 << 15
_NEVER_S = (1 << TIME_BITS) - _MARGIN_S - 1


def time_key(side: Ints, time_s: Ints | int) -> Ints:
    return (side << TIME_BITS) + (time_s + _MARGIN_S)


@dataclass(frozen=True)
class Batches:
    """Sorted by side, then by the time at which they reach its platform in the input."""

    number: Ints  # As the tables know it.
    day: Ints
    side: Ints  # The onward side, numbered afresh for each date.
    feeder: Ints  # The section that brings it.
    stop: Ints
    arrival_s: Ints
    walk_s: Ints
    ready_s: Ints
    passengers: Floats
    weight: Floats
    headway_s: Floats
    dwell_s: Floats
    in_period: Bools
    is_promised: Bools  # The onward run waits for it, so lateness and haste cost nothing.
    spread_s: Floats  # Of the feeder's lateness, where that is measured.
    scale: Floats  # The spread of the two runs' difference, as a multiple of the usual one.


@dataclass(frozen=True)
class OnwardCalls:
    """Sorted by side, then by departure."""

    side: Ints
    section: Ints
    stop: Ints
    arrival_s: Ints
    departure_s: Ints
    further_s: Ints  # Taken off both times: how much longer the walk to it is than to others, less its lateness.
    spread_s: Floats  # Of its lateness, where that is measured.
    line_of_side: Ints


@dataclass(frozen=True)
class Transfers:
    batches: Batches
    onward: OnwardCalls
    longest_wait_s: int  # A batch that would wait this long is stranded.
    # The input as keys, which every timetable starts from.
    ready: Ints = field(init=False)  # When each batch reaches its platform.
    calls: list[Ints] = field(init=False)  # Departures and arrivals, and then for each side a call that never comes.
    caught: Ints = field(init=False)  # The place in the order of departures that each batch catches.

    def __post_init__(self) -> None:
        onward = self.onward
        nevers = time_key(np.arange(len(self.onward.line_of_side)), _NEVER_S)
        ready = time_key(self.batches.side, self.batches.ready_s)
        calls = [np.append(time_key(onward.side, time_s), nevers) for time_s in (onward.departure_s, onward.arrival_s)]
        vars(self).update(ready=ready, calls=calls, caught=np.searchsorted(np.sort(calls[0]), ready))

    def shifted(self, shifts: Ints) -> "Transfers":
        batches = self.batches
        onward = self.onward
        feeder_s = shifts[batches.feeder]
        onward_s = shifts[onward.section]
        batches = replace(batches, arrival_s=batches.arrival_s + feeder_s, ready_s=batches.ready_s + feeder_s)
        onward = replace(onward, arrival_s=onward.arrival_s + onward_s, departure_s=onward.departure_s + onward_s)
        calls = {name: values for name, values in vars(onward).items() if name != "line_of_side"}
        return Transfers(
            Batches(**in_order(vars(batches), time_key(batches.side, batches.ready_s))),
            replace(onward, **in_order(calls, time_key(onward.side, onward.departure_s))),
            self.longest_wait_s,
        )


def scales_for(spread_s: Floats, usual_s: float) -> Floats:
    """In steps of a fifth, so that few tables serve all batches."""
    return 2 ** np.clip(np.rint(4 * np.log2(np.maximum(spread_s, 1) / max(usual_s, 1))) / 4, -2, 4)
