"""Which trips are added, removed, moved or unchanged, and what that costs to operate."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from syncline.basics.arrays import Ints
from syncline.evaluate.vehicles.meter import Reading, meter, over_days
from syncline.model.trips import Trips

TIGHT_S = 60  # A connection with less than this to spare is tight.
MOVED_S = 1800  # Further than this, a trip is removed and another added.


class TripChanges:
    """Ids say nothing, since feeds use them again. A trip is its stops and its times."""

    def __init__(self, before: Sequence[Trips], after: Sequence[Trips]) -> None:
        self.before = before
        self.after = after
        self._pairs = [list(_changed(*each)) for each in zip(before, after, strict=True)]

    def figures(self) -> dict[str, int]:
        pairs = [pair for day in self._pairs for pair in day]
        before, after = (sum(len(day.start_s) for day in days) for days in (self.before, self.after))
        removed = sum(new < 0 for _, new in pairs)
        added = sum(old < 0 for old, _ in pairs)
        moved = len(pairs) - removed - added
        counts = {"unchanged": before - removed - moved, "moved": moved, "added": added, "removed": removed}
        return {"before": before, "after": after, **counts}

    def rows(self) -> Iterator[dict[str, Any]]:
        for day, (before, after) in enumerate(zip(self.before, self.after, strict=True)):
            for old, new in self._pairs[day]:
                named, trip = (before, old) if new < 0 else (after, new)
                row: dict[str, Any] = {"day": day, "change": "added" if old < 0 else "removed" if new < 0 else "moved"}
                row |= {"line": named.line[trip], "towards": named.towards[trip]}
                for when, trips, own in (("before", before, old), ("after", after, new)):
                    values = (
                        (trips.trip_id[own], int(trips.start_s[own]), int(trips.end_s[own])) if own >= 0 else [None] * 3
                    )
                    row |= zip((f"trip_id_{when}", f"start_{when}_s", f"end_{when}_s"), values, strict=True)
                yield row


def operating(before: Sequence[Trips], after: Sequence[Trips]) -> dict[str, Any]:
    """Hours add up over all dates, and vehicles are those of the busiest."""
    found: dict[str, Any] = {}
    for when, days in (("before", before), ("after", after)):
        found[f"vehicle_hours_{when}"] = round(sum(day.vehicle_hours for day in days), 4)
        found[f"driver_hours_{when}"] = round(sum(day.driver_hours for day in days), 4) or None
        found[f"peak_vehicles_{when}"] = max((day.peak_vehicles for day in days), default=0)
    if all(np.array_equal(old.trip_id, new.trip_id) for old, new in zip(before, after, strict=True)):
        shrunk = np.concatenate(list(map(_shrunk_layovers_s, before, after)))
        found |= {"layovers_shrunk": len(shrunk), "least_shrunk_layover_s": min(shrunk.tolist(), default=None)}
    found |= _metered(before, after)
    return found | {"blocks_are_inferred": any(day.is_inferred.any() for day in (*before, *after))}


def _shrunk_layovers_s(before: Trips, after: Trips) -> Ints:
    """A trip that has gone to another block may no longer make today's turn."""
    return after.layover_s[(after.layover_s < before.layover_s) & (after.block == before.block)]


def _metered(before: Sequence[Trips], after: Sequence[Trips]) -> dict[str, Any]:
    """Both sides are held to today's turns."""
    old = over_days([meter(day.work, day.rules) for day in before])
    new = over_days([meter(day.work, today.rules) for day, today in zip(after, before, strict=True)])
    by_line = [
        {"line": line, **_both(old.by_line.get(line, Reading()), new.by_line.get(line, Reading()))}
        for line in sorted({*old.by_line, *new.by_line})
    ]
    return {
        **_both(old.whole, new.whole),
        "fleet_of_blocks_before": old.fleet_of_blocks,
        "fleet_of_blocks_after": new.fleet_of_blocks,
        "fleet_is_estimate": old.fleet_of_blocks is None,
        "by_line": by_line,
    }


def _both(before: Reading, after: Reading) -> dict[str, float]:
    return {
        f"{name}_{when}": round(getattr(reading, name), 4)
        for name in Reading._fields
        for when, reading in (("before", before), ("after", after))
    }


def _changed(before: Trips, after: Trips) -> Iterator[tuple[int, int]]:
    """Pairs of an old trip and a new one, or -1. Among those with the same stops, the nearest in time pair first."""
    numbers: dict[tuple[str, ...], int] = {}
    same: dict[tuple[int, int, int], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, trips in enumerate((before, after)):
        course = np.array([numbers.setdefault(each, len(numbers)) for each in trips.courses])[trips.course]
        for trip, key in enumerate(zip(course.tolist(), trips.start_s.tolist(), trips.running.tolist(), strict=True)):
            same[key][side].append(trip)
    left: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for (number, _, _), (olds, news) in same.items():
        left[number][0].extend(olds[len(news) :])
        left[number][1].extend(news[len(olds) :])
    for olds, news in left.values():
        apart_s = np.abs(before.start_s[olds][:, None] - after.start_s[news])
        is_namesake = before.trip_id[olds][:, None] == after.trip_id[news]
        close = np.argwhere(apart_s <= MOVED_S)
        free_old = dict.fromkeys(olds)
        free_new = dict.fromkeys(news)
        for a, b in close[np.lexsort((apart_s[*close.T], ~is_namesake[*close.T]))].tolist():
            if olds[a] in free_old and news[b] in free_new:
                del free_old[olds[a]], free_new[news[b]]
                yield olds[a], news[b]
        yield from (*((old, -1) for old in free_old), *((-1, new) for new in free_new))
