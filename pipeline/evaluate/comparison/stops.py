"""Which stop of a new feed is which of today's."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from syncline.basics.names import folded
from syncline.model.stops import Stop, distance_m
from syncline.model.timetable import Timetable
from syncline.model.trips import Trips

SAME_STOP_M = 400
SAME_SPOT_M = 30
GRID = 0.001  # Degrees. Wider than a spot, wherever people live.


class StopMatch:
    """By id, else by code, else by name nearby, else by being on the same spot. An id or a code that now stands for a
    stop elsewhere, under another name, is no match."""

    def __init__(self, before: Sequence[Timetable], after: Sequence[Timetable]) -> None:
        self._old = before[0].stops.listed
        self._new = after[0].stops.listed
        self._old_use = _uses(before)
        self._new_use = _uses(after)
        self.found: dict[int, tuple[int, str]] = {}  # By new stop: the old one, and what they were matched by.
        self._match("id", lambda stop: [stop.stop_id], _is_the_same)
        self._match("code", lambda stop: [stop.code], _is_the_same)
        self._match("name", lambda stop: [folded(stop.name)], lambda a, b: (distance_m(a, b) or 0) <= SAME_STOP_M)
        self._match("place", _cells, lambda a, b: (distance_m(a, b) or 0) <= SAME_SPOT_M)
        taken = {stop.stop_id for stop in self._old}
        self._ids = {stop.stop_id: "new:" * (stop.stop_id in taken) + stop.stop_id for stop in self._new}
        self._ids |= {self._new[new].stop_id: self._old[old].stop_id for new, (old, _) in self.found.items()}

    def renamed(self, timetables: Sequence[Timetable], trips: Sequence[Trips]) -> tuple[list[Timetable], list[Trips]]:
        """The new feed's, under today's stop ids."""
        ids = self._ids
        listed = [
            stop._replace(stop_id=ids[stop.stop_id], parent_id=ids.get(stop.parent_id or "")) for stop in self._new
        ]
        stops = replace(timetables[0].stops, listed=listed)
        courses = [tuple(ids[stop_id] for stop_id in course) for course in trips[0].courses]
        terminals = tuple(
            each._replace(stop=each.stop._replace(stop_id=ids[each.stop.stop_id])) for each in trips[0].terminals
        )
        renamed_trips = [replace(each, courses=courses, terminals=terminals) for each in trips]
        return [replace(each, stops=stops) for each in timetables], renamed_trips

    @property
    def shares_a_stop(self) -> bool:
        """Whether any stop that is served today is served by the new feed, and lies where it did."""
        pairs = ((old, new) for new, (old, _) in self.found.items() if old in self._old_use and new in self._new_use)
        return any((distance_m(self._old[old], self._new[new]) or 0) <= SAME_STOP_M for old, new in pairs)

    def rows(self) -> Iterator[dict[str, Any]]:
        """The stops that open, close, move far or change their id on the compared dates."""
        kept = {old for new, (old, _) in self.found.items() if new in self._new_use}
        for old in sorted(self._old_use.keys() - kept):
            yield _row("closed", self._old[old], None, None)
        for new in sorted(self._new_use):
            old, how = self.found.get(new, (-1, ""))
            if old not in self._old_use:
                yield _row("opened", None, self._new[new], None)
            elif how != "id":
                yield _row("new id", self._old[old], self._new[new], how)
            elif (distance_m(self._old[old], self._new[new]) or 0) > SAME_STOP_M:
                yield _row("moved", self._old[old], self._new[new], None)

    def _match(self, how: str, keys: Callable[[Stop], list[Any]], may_be: Callable[[Stop, Stop], bool]) -> None:
        """Platforms on one spot are told apart by where their trips come from and go."""
        taken = {old for old, _ in self.found.values()}
        known = defaultdict(list)
        pairs = []
        for old, stop in enumerate(self._old):
            for key in filter(None, keys(stop)[:1] if old not in taken else ()):
                known[key].append(old)
        for new, stop in enumerate(self._new):
            for old in (old for key in keys(stop) for old in known.get(key, ()) if new not in self.found):
                a = self._old_use.get(old, set())
                b = self._new_use.get(new, set())
                if may_be(self._old[old], stop):
                    alike = len(a & b) / len(a | b) if a or b else 1
                    pairs.append((bool(a) != bool(b), -alike, distance_m(self._old[old], stop) or 0, old, new))
        for *_, old, new in sorted(pairs):
            if old not in taken and new not in self.found:
                taken.add(old)
                self.found[new] = old, how


def _is_the_same(a: Stop, b: Stop) -> bool:
    return folded(a.name) == folded(b.name) or (distance_m(a, b) or 0) <= SAME_STOP_M


def _cells(stop: Stop) -> list[Any]:
    """Its own, and then those around it."""
    if stop.lat is None or stop.lon is None:
        return []
    return [(stop.lat // GRID + north, stop.lon // GRID + east) for north in (0, -1, 1) for east in (0, -1, 1)]


def _uses(timetables: Sequence[Timetable]) -> dict[int, set[tuple[str, str]]]:
    """For each stop that is served, the names of those before and after it."""
    uses: dict[int, set[tuple[str, str]]] = defaultdict(set)
    for timetable in timetables:
        hops = timetable.published
        listed = timetable.stops.listed
        for key in np.unique((hops.stop * len(listed) + hops.next_stop)[hops.is_own_day]).tolist():
            here, there = divmod(key, len(listed))
            uses[here].add(("to", folded(listed[there].name)))
            uses[there].add(("from", folded(listed[here].name)))
    return dict(uses)


def _row(change: str, old: Stop | None, new: Stop | None, how: str | None) -> dict[str, Any]:
    ids = {"stop_id_before": old and old.stop_id, "stop_id_after": new and new.stop_id}
    return {"change": change, "name": next(filter(None, (new, old))).name, **ids, "matched_by": how}
