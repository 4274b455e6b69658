"""The feed's trips and their calls, as a user names them. What cannot be found is a ValueError."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.names import Names, nearest
from syncline.basics.times import around_the_clock
from syncline.basics.words import time_of_day
from syncline.store.connection import Row, Store
from syncline.store.stops import stop_names

MOST_HINTS = 5


class Edit(NamedTuple):
    run: int
    position: int  # The run moves from this call's departure on: all of it from 0, and otherwise it is held there.
    seconds: int


class Trip(NamedTuple):
    trip_id: str
    start_s: int
    first_arrival_s: int


def edits_of(store: Store, shifts: Ints) -> list[Edit]:
    """Each run's own shift, and then its holds."""
    sections = store.arrays("draft/sections")
    order = np.lexsort((sections["first_position"], sections["run"]))
    run, position = sections["run"][order], sections["first_position"][order]
    seconds = shifts[order] - np.roll(shifts[order], 1) * (position > 0)
    return [Edit(*row) for row in np.column_stack([run, position, seconds])[seconds != 0].tolist()]


def without_zeros(ids: Iterable[str]) -> dict[str, str]:
    """A spreadsheet drops leading zeros. These are the ids that can still be told by what is left."""
    alike = defaultdict(list)
    for each in filter(str.isdecimal, ids):
        alike[each.lstrip("0") or "0"].append(each)
    return {bare: own[0] for bare, own in alike.items() if len(own) == 1}


class TripIndex:
    def __init__(self, store: Store) -> None:
        self._store, self._hints = store, 0
        self._starts: dict[str, dict[int, int]] = defaultdict(dict)  # Each trip's runs, with their first departures.
        self.by_run: dict[int, Trip] = {}
        for trip_id, run, start_s, first_arrival_s in store.query("draft/starts").fetchall():
            self.by_run[run] = Trip(trip_id, start_s, first_arrival_s)
            self._starts[trip_id][run] = start_s
        self._bare = without_zeros(self._starts)

    def __contains__(self, trip_id: str) -> bool:
        return trip_id in self._starts

    @cached_property
    def stops(self) -> Names[int]:
        return stop_names(self._store)

    def runs(self, trip_id: str, start_s: int | None = None) -> dict[int, int]:
        """With their first departures. A frequency-based trip has many, of which `start_s` chooses one."""
        trip_id = trip_id if trip_id in self else self._bare.get(trip_id, trip_id)
        if trip_id not in self:
            self._hints += 1
            raise ValueError(
                f"the feed has no trip '{trip_id}'{nearest(trip_id, self._starts) if self._hints <= MOST_HINTS else ''}"
            )
        starts = self._starts[trip_id]
        if start_s is None:
            return starts
        for unit_s in (1, 60):  # People leave out the seconds.
            if own := {run: s for run, s in starts.items() if not around_the_clock(s - s % unit_s - start_s)}:
                return own
        nearest_s = min(starts.values(), key=lambda each: abs(each - start_s))
        raise ValueError(
            f"in this feed, trip '{trip_id}' starts at {time_of_day(nearest_s)}, not {time_of_day(start_s)}"
        )

    def calls(self, run: int, stop: str) -> list[Row]:
        wanted, calls = self.stops.find(stop), self._store.rows("draft/calls", run=run)
        if not (own := [call for call in calls if call["stop"] in wanted]):
            raise ValueError(f"trip '{calls[0]['trip_id']}' does not call at '{stop}'")
        return own

    def hold(self, run: int, stop: str, seconds: int) -> Edit:
        """At its first call there, other than its ends."""
        for call in self.calls(run, stop):
            if call["can_hold"]:
                return Edit(run, call["position"], seconds)
        raise ValueError(
            f"a trip stands longer only between its ends, where it has times of its own, so not at '{stop}'"
        )
