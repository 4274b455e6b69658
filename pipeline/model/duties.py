"""A driver's duty on one kind of day, and how its other work moves with its trips. Duties are never recut."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple


class Successor(NamedTuple):
    """What becomes of a run that is cancelled, or that is written under a new id."""

    trip_id: str | None  # None if it is cancelled.
    service_id: str = ""  # The dates on which that is so; empty if they are those of its service today.
    kept_service_id: str = ""  # The dates on which it still runs as today; empty if there are none.


@dataclass(frozen=True)
class Event:
    """A trip that a driver works, or a part of one; or other work, such as an empty run or a break."""

    file_row: int
    start_s: int
    end_s: int
    run: int | None = None  # None for other work.
    trip_id: str | None = None
    block_id: str | None = None
    service_id: str = ""
    trip_service_id: str | None = None
    start_stop_id: str | None = None
    end_stop_id: str | None = None
    is_aside: bool = False  # Other work that lies within a trip or around one.
    start_shift_s: int = 0
    end_shift_s: int = 0


class Duty(NamedTuple):
    name: str
    events: list[Event]  # In their order.

    def following_its_trips(self) -> "Duty":
        """Returns the duty with shifts for its other work, which keeps its length unless it lies around a trip."""
        in_turn = [event for event in self.events if not event.is_aside]
        trips = [index for index, event in enumerate(in_turn) if event.run is not None]
        if not trips:
            return self
        shifts_s = dict.fromkeys(range(trips[0]), in_turn[trips[0]].start_shift_s)
        shifts_s |= dict.fromkeys(range(trips[-1] + 1, len(in_turn)), in_turn[trips[-1]].end_shift_s)
        for first, last in pairwise(trips):
            shifts_s |= enumerate(_shifts_between(in_turn[first : last + 1]), start=first + 1)
        for index, shift_s in shifts_s.items():
            in_turn[index] = replace(in_turn[index], start_shift_s=shift_s, end_shift_s=shift_s)
        return Duty(self.name, in_turn + [_following(event, in_turn) for event in self.events if event.is_aside])


def _shifts_between(events: list[Event]) -> list[int]:
    """Takes two trips with the work between them, and returns the shifts of that work.

    It goes with the first trip until the vehicle changes or the longest wait comes, and from there with the second.
    """
    first, *work, last = events
    waits_s = [max(after.start_s - before.end_s, 0) for before, after in pairwise(events)]
    leaves_the_vehicle = [before.block_id == first.block_id != after.block_id for before, after in pairwise(events)]
    parting = max(range(len(waits_s)), key=lambda index: (leaves_the_vehicle[index], waits_s[index], index))
    shifts_s = []
    for index in range(len(work)):
        wanted_s = first.end_shift_s if index < parting else last.start_shift_s
        # No two overlap, even where one wait alone cannot give enough.
        least_s = first.end_shift_s - sum(waits_s[: index + 1])
        most_s = last.start_shift_s + sum(waits_s[index + 1 :])
        shifts_s.append(min(max(wanted_s, least_s), most_s))
    return shifts_s


def _following(aside: Event, in_turn: list[Event]) -> Event:
    """Work around trips starts with the first event that it overlaps, and ends with the last."""
    overlapped = [event for event in in_turn if event.start_s < aside.end_s and aside.start_s < event.end_s]
    start_shift_s = overlapped[0].start_shift_s
    is_within_a_trip = aside.end_s < overlapped[0].end_s
    end_shift_s = start_shift_s if is_within_a_trip else overlapped[-1].end_shift_s
    return replace(aside, start_shift_s=start_shift_s, end_shift_s=end_shift_s)
