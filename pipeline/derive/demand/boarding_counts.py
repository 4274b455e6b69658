"""Which calls of a date's timetable each count of boardings covers.

A call goes by its hop: riders board at the start of one, and alight at the end of one.
"""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from syncline.basics.arrays import Bools, Floats, Ints, grouped
from syncline.basics.names import folded
from syncline.basics.times import DAY, HOUR, period_text
from syncline.basics.words import time_of_day
from syncline.derive.demand.counted_runs import CountedRuns
from syncline.derive.network.platforms import Network
from syncline.model.timetable import Timetable
from syncline.store.connection import Row, Store
from syncline.store.stops import stop_names

NO_HOPS = np.empty(0, np.int64)


class BoardingCounts(NamedTuple):
    """Arrays have an entry for each count, and matrices a row for each count and a column for each hop."""

    departures: csr_matrix
    arrivals: csr_matrix
    boardings: Floats
    alightings: Floats  # Not a number where they were not counted.
    has_stop: Bools
    has_line: Bools  # Or a trip.
    has_time: Bools  # Or a trip.
    is_assumed: Bools  # It stands in for the trips of a line that nobody counted.
    names: list[str]
    places: dict[str, frozenset[int]]  # The stops that are named.
    is_at_gates: bool


@dataclass
class _Count:
    name: str
    departures: Ints
    arrivals: Ints
    has_stop: bool = False
    has_line: bool = False
    has_time: bool = False
    is_assumed: bool = False
    boardings: float = 0.0
    alightings: list[float] = field(default_factory=list)


class _Calls:
    """The departures or the arrivals of a date's own runs."""

    def __init__(self, timetable: Timetable, stop: Ints, time_s: Ints, is_open: Bools) -> None:
        hops = np.flatnonzero(is_open & timetable.published.is_own_day)
        self._time_s = time_s
        self._at_stop = _by_key(hops, stop, len(timetable.stops.listed))
        self._of_run = _by_key(hops, timetable.published.run, len(timetable.runs.line))
        self._all_day = cache(self._at_any_time)

    def covered(
        self, stops: frozenset[int] | None, runs: frozenset[int] | None, window: tuple[int, int] | None
    ) -> Ints:
        """People who were counted at 01:00 may have come on a trip that the feed lists at 25:00."""
        hops = self._all_day(stops, runs)
        return hops if window is None else hops[(self._time_s[hops] - window[0]) % DAY < window[1] - window[0]]

    def _at_any_time(self, stops: frozenset[int] | None, runs: frozenset[int] | None) -> Ints:
        if stops is not None and runs is not None:
            return np.intersect1d(self._all_day(stops, None), self._all_day(None, runs), assume_unique=True)
        parts = [self._at_stop[stop] for stop in stops or ()] + [self._of_run[run] for run in runs or ()]
        return np.sort(np.concatenate([NO_HOPS, *parts]))


def _by_key(hops: Ints, keys: Ints, size: int) -> list[Ints]:
    order, starts = grouped(keys[hops], size)
    return np.split(hops[order], starts[1:-1])


def boarding_counts(store: Store, network: Network, timetable: Timetable, date: dt.date, day: str) -> BoardingCounts:
    """Rows that name the same calls in the same way, as two spellings of a stop do, add up to one count."""
    published = timetable.published
    departures = _Calls(timetable, published.stop, published.departure_s, timetable.hops.boards_at >= 0)
    arrivals = _Calls(timetable, published.next_stop, published.arrival_s, timetable.hops.alights_at >= 0)
    rows = store.rows("derive/boarding_counts", day=day)
    runs_of = CountedRuns(store, network, date, rows)
    names = stop_names(store)
    stops_of = {label: frozenset(names.get(label)) for label in sorted({row["stop"] for row in rows} - {""})}
    starts_s = {row["start_s"] % DAY for row in rows if row["start_s"] is not None}
    counts: dict[tuple, _Count] = {}
    for row in rows:
        window = None if row["start_s"] is None else (row["start_s"], row["end_s"])
        scope = (stops_of.get(row["stop"]), runs_of(row), window)
        is_by_trip = bool(row["trip_id"]) or row["trip_start_s"] is not None
        is_lost = frozenset() in scope
        key = (scope, is_by_trip, bool(row["direction"]), _name(row) if is_lost else "")
        if key not in counts:
            counts[key] = _Count(
                _name(row), departures.covered(*scope), arrivals.covered(*scope[:2], _to_alight(window, starts_s))
            )
            counts[key].has_stop = scope[0] is not None
            counts[key].has_line = scope[1] is not None
            counts[key].has_time = is_by_trip or window is not None
        counts[key].boardings += row["boardings"]
        if row["alightings"] is not None:
            counts[key].alightings.append(row["alightings"])
    listed = list(counts.values())
    if any(not row["stop"] or row["trip_id"] for row in rows):
        listed += _assumed(listed, timetable, departures, arrivals)
    size = len(published.run)
    return BoardingCounts(
        departures=_matrix([count.departures for count in listed], size),
        arrivals=_matrix([count.arrivals for count in listed], size),
        boardings=np.array([count.boardings for count in listed]),
        alightings=np.array([sum(count.alightings) if count.alightings else np.nan for count in listed]),
        has_stop=np.array([count.has_stop for count in listed]),
        has_line=np.array([count.has_line for count in listed]),
        has_time=np.array([count.has_time for count in listed]),
        is_assumed=np.array([count.is_assumed for count in listed]),
        names=[count.name for count in listed],
        places=stops_of,
        is_at_gates=all(row["is_at_gates"] for row in rows),
    )


def _to_alight(window: tuple[int, int] | None, starts_s: set[int]) -> tuple[int, int] | None:
    """Where counting stops, those still aboard take the place of those who were aboard when it began."""
    if window is None or window[1] % DAY in starts_s:
        return window
    return window[0], window[1] + HOUR


def _assumed(counts: list[_Count], timetable: Timetable, departures: _Calls, arrivals: _Calls) -> list[_Count]:
    """Returns a count for each line's trips that none covers, at the mean of the line's other trips or else of all.

    Without riders, those trips would be free to move or to cut.
    """
    run = timetable.published.run
    boardings = np.zeros(len(timetable.runs.line))
    is_counted = np.zeros(len(boardings), bool)
    for count in counts:
        own = np.unique(run[np.append(count.departures, count.arrivals)])
        is_counted[own] = True
        boardings[own] += count.boardings / max(len(own), 1)
    missing = defaultdict(list)
    for each in np.unique(run[timetable.published.is_own_day & ~is_counted[run]]).tolist():
        missing[timetable.runs.line[each]].append(each)
    assumed = []
    for line, runs in missing.items() if is_counted.any() else ():
        of_line = is_counted & (timetable.runs.line == line)
        scope = (None, frozenset(runs), None)
        count = _Count(timetable.runs.lines[line], departures.covered(*scope), arrivals.covered(*scope))
        count.boardings = len(runs) * boardings[of_line if of_line.any() else is_counted].mean()
        count.is_assumed = True
        assumed.append(count)
    return assumed


def _name(row: Row) -> str:
    parts = [row["stop"]]
    if row["trip_id"]:
        parts.append(f"trip {row['trip_id']}")
    elif line := row["route_id"] or row["line"]:
        parts.append(line if folded(line).startswith(("line", "route")) else f"line {line}")
    if row["trip_start_s"] is not None and not row["trip_id"]:
        parts.append(time_of_day(row["trip_start_s"]))
    if row["start_s"] is not None:
        parts.append(period_text(row["start_s"], row["end_s"]))
    return ", ".join(filter(None, parts))


def _matrix(rows: list[Ints], width: int) -> csr_matrix:
    starts = np.cumsum([0, *map(len, rows)])
    return csr_matrix((np.ones(starts[-1]), np.concatenate(rows), starts), shape=(len(rows), width))
