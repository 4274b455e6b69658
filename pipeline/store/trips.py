"""A timetable's trips and their calls, as a user names them. What cannot be found is a ValueError."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from syncline.basics.names import Names, nearest
from syncline.basics.times import around_the_clock
from syncline.basics.words import time_of_day
from syncline.model.edits import Call, Hold, can_hold
from syncline.model.feed import Feed
from syncline.model.schedule import Schedule
from syncline.store.connection import Store
from syncline.store.stops import stop_names

MOST_HINTS = 5


def without_zeros(ids: Iterable[str]) -> dict[str, str]:
    """A spreadsheet drops leading zeros. These are the ids that can still be told by what is left."""
    alike = defaultdict(list)
    for each in filter(str.isdecimal, ids):
        alike[each.lstrip("0") or "0"].append(each)
    return {bare: own[0] for bare, own in alike.items() if len(own) == 1}


def call_names(feed: Feed, run: int) -> list[str]:
    """Names each call by its station. A later call at the same station also says which it is."""
    visits: Counter[str] = Counter()
    names = []
    for name in feed.station_names[feed.stops(run)].tolist():
        visits[name] += 1
        names.append(name if visits[name] == 1 else f"{name} (call {visits[name]})")
    return names


class TripIndex:
    def __init__(self, store: Store, schedule: Schedule) -> None:
        self._store = store
        self.schedule = schedule
        self._hints = 0
        self._starts: dict[str, dict[int, int]] = defaultdict(dict)  # Each trip's runs, with their first departures.
        for (trip_id, start_s), run in (*schedule.feed.run_of.items(), *schedule.added.items()):
            self._starts[trip_id][run] = start_s
        self._bare = without_zeros(self._starts)

    def __contains__(self, trip_id: str) -> bool:
        return trip_id in self._starts

    @cached_property
    def stops(self) -> Names[int]:
        return stop_names(self._store)

    def runs(self, trip_id: str, start_s: int | None = None, stop: str = "") -> dict[int, int]:
        """Returns a trip's runs with their first departures. A frequency-based trip has many.

        `start_s` chooses one by that departure, or else by its time at the `stop`.
        """
        trip_id = trip_id if trip_id in self else self._bare.get(trip_id, trip_id)
        if trip_id not in self:
            self._hints += 1
            hint = nearest(trip_id, self._starts) if self._hints <= MOST_HINTS else ""
            raise ValueError(f"the feed has no trip '{trip_id}'{hint}")
        starts = self._starts[trip_id]
        if start_s is None:
            return starts
        first = next(iter(starts))
        times_s = self.schedule.times_s(first)
        lags_s = [times_s[2 * position + 1] - times_s[1] for position in self.positions(first, stop)] if stop else []
        for lag_s in [*lags_s, 0]:
            if own := _at(starts, int(start_s - lag_s)):
                return own
        nearest_s = min(starts.values(), key=lambda each: abs(each - start_s))
        raise ValueError(
            f"in this feed, trip '{trip_id}' starts at {time_of_day(nearest_s)}, not {time_of_day(start_s)}"
        )

    def positions(self, run: int, stop: str) -> list[int]:
        """Finds a run's calls at a stop, or the one call that `call_names` names so."""
        feed = self.schedule.feed
        template = self.schedule.template[run]
        if stop.endswith(")"):
            names = call_names(feed, template)
            if stop in names:
                return [names.index(stop)]
        stops = feed.stops(template)
        own = np.flatnonzero(np.isin(stops, list(self.stops.find(stop)))).tolist()
        if not own:
            raise ValueError(f"{self.schedule.name(run)} does not call at '{stop}'")
        return own

    def hold_position(self, run: int, stop: str) -> int:
        """Finds a run's first call at a stop, other than its ends."""
        for position in self.positions(run, stop):
            if can_hold(self.schedule, run, position):
                return position
        raise ValueError(
            f"a trip stands longer only between its ends, where it has times of its own, so not at '{stop}'"
        )

    def hold(self, run: int, stop: str, seconds: int) -> Hold:
        return Hold(self.schedule.key(run), Call.at(self.schedule, run, self.hold_position(run, stop)), seconds)

    def section(self, run: int, from_stop: str, to_stop: str) -> tuple[int, int]:
        """Finds the two calls of a run's shortest way from one stop to another."""
        ways = [(a, b) for a in self.positions(run, from_stop) for b in self.positions(run, to_stop) if a < b]
        if not ways:
            raise ValueError(f"{self.schedule.name(run)} does not go from '{from_stop}' to '{to_stop}'")
        return min(ways, key=lambda way: way[1] - way[0])


def _at(starts: dict[int, int], start_s: int) -> dict[int, int]:
    """People leave out the seconds, and write 01:00 for 25:00. An exact time comes first."""
    for is_exact in (True, False):
        for unit_s in (1, 60):
            off_s = {run: own_s - own_s % unit_s - start_s for run, own_s in starts.items()}
            own = {run: starts[run] for run, s in off_s.items() if not (s if is_exact else around_the_clock(s))}
            if own:
                return own
    return {}
