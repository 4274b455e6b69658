"""Quickest paths through a date's timetable, and the changes of line that they make.

A path costs its riding, dwelling and walking, half a headway at each boarding, and a penalty for each change. So the
demand does not depend on today's offsets, which are what the search is about to change.
"""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from syncline.basics.arrays import Floats, Ints
from syncline.basics.times import HOUR
from syncline.derive.demand.connections import Connection
from syncline.derive.network.platforms import Network, sides_of
from syncline.derive.network.walks import Walks
from syncline.store.connection import Store

ORIGINS_AT_ONCE = 64
NO_TIME_S = 1e-3


class PlaceFlows(NamedTuple):
    places: Sequence[frozenset[int]]  # Sets of stations, which the origins and destinations refer to by number.
    origins: Ints
    destinations: Ints
    trips: Floats


class LineChanges(NamedTuple):
    """One entry for each change of each journey."""

    journey: Ints
    connection: Ints
    elapsed_s: Floats


class UsualPaths:
    """The nodes are each side's arrival and departure, and each place as an origin and as a destination."""

    def __init__(self, store: Store, network: Network, walks: Walks, change_penalty_s: int) -> None:
        self._store = store
        self._penalty_s = change_penalty_s
        self.sides = sides_of(network.platforms)
        self.side_number = {(side[0].line, side[0].direction, side[0].station): n for n, side in enumerate(self.sides)}
        self._alights = np.array([any(platform.alights for platform in side) for side in self.sides])
        feeders = [side for side, alights in zip(self.sides, self._alights, strict=True) if alights]
        onward = [side for side in self.sides if any(platform.boards for platform in side)]
        number = {side: n for n, side in enumerate(self.sides)}
        walked = ((a, b, walks.between(a, b)) for a, b in walks.pairs(feeders, onward) if a != b)
        self.connections: list[Connection] = sorted(
            ((a, b, walk) for a, b, walk in walked if walk), key=lambda c: (number[c[0]], number[c[1]])
        )
        ends = np.array([(number[a], number[b], walk.seconds) for a, b, walk in self.connections], int).reshape(-1, 3)
        self.feeder, self.onward, self._walk_s = ends.T
        self._changes_line = np.array([a[0].line != b[0].line for a, b, _ in self.connections], bool)

    def change_between(self, feeder: Ints, onward: Ints) -> Ints:
        """Returns the connection between each two sides, or -1 where there is none."""
        pairs = zip(self.feeder.tolist(), self.onward.tolist(), strict=True)
        numbers = {pair: number for number, pair in enumerate(pairs)}
        return np.array([numbers.get(pair, -1) for pair in zip(feeder.tolist(), onward.tolist(), strict=True)], int)

    def set_date(self, date: dt.date) -> None:
        links = self._links = self._store.arrays("derive/line_links", date=date)
        for end, station in (("here", "station"), ("there", "next_station")):
            keys = zip(links["line"], links["direction"].tolist(), links[station].tolist(), strict=True)
            links[end] = np.array([self.side_number[key] for key in keys], int)
        self.arrivals = np.zeros((len(self.sides), int(links["hour"].max()) + 2))
        self.departures = np.zeros_like(self.arrivals)
        np.add.at(self.arrivals, (links["there"], links["hour"]), links["runs"])
        np.add.at(self.departures, (links["here"], links["hour"]), links["boardings"])

    def route(self, journeys: PlaceFlows, hours: range) -> tuple[Floats, LineChanges]:
        """Each journey's duration, infinite where there is no path, and its changes."""
        places, origins, destinations, _ = journeys
        sides = len(self.sides)
        graph = self._graph(places, hours)
        durations = np.full(len(origins), np.inf)
        keys = self.feeder * sides + self.onward
        found = [LineChanges(np.empty(0, int), np.empty(0, int), np.empty(0))]
        distinct = np.unique(origins)
        for first in range(0, len(distinct), ORIGINS_AT_ONCE):
            chunk = distinct[first : first + ORIGINS_AT_ONCE]
            elapsed, before = dijkstra(graph, indices=2 * sides + chunk, return_predecessors=True)
            journey = np.flatnonzero(np.isin(origins, chunk))
            tree = np.searchsorted(chunk, origins[journey])
            node = 2 * sides + len(places) + destinations[journey]
            durations[journey] = elapsed[tree, node]
            while len(journey):
                previous = before[tree, node].astype(int)
                journey, tree, node, previous = (each[previous >= 0] for each in (journey, tree, node, previous))
                at = np.flatnonzero((previous < sides) & (node < 2 * sides) & (node - sides != previous))
                connection = np.searchsorted(keys, previous[at] * sides + node[at] - sides)
                at = at[self._changes_line[connection]]
                connection = connection[self._changes_line[connection]]
                found.append(LineChanges(journey[at], connection, elapsed[tree[at], previous[at]]))
                node = previous
        return durations, LineChanges(*map(np.concatenate, zip(*found, strict=True)))

    def _graph(self, places: Sequence[frozenset[int]], hours: range) -> csr_matrix:
        sides = len(self.sides)
        used = (self._links["hour"] >= hours.start) & (self._links["hour"] < hours.stop)
        links = {name: values[used] for name, values in self._links.items()}
        pairs, pair = np.unique(links["here"] * sides + links["there"], return_inverse=True)
        riding_s = np.bincount(pair, links["riding_s"]) / np.bincount(pair, links["runs"])
        runs, boardings, dwelling_s = (
            np.bincount(links["here"], links[name], sides) for name in ("runs", "boardings", "dwelling_s")
        )
        wait_s = np.where(boardings > 0, len(hours) * HOUR / 2 / np.maximum(boardings, 1), np.inf)
        at_station: dict[int, list[int]] = {}
        for number, side in enumerate(self.sides):
            at_station.setdefault(side[0].station, []).append(number)
        served = [
            (n, side) for n, place in enumerate(places) for station in place for side in at_station.get(station, ())
        ]
        place, side_of_place = np.array(served, int).reshape(-1, 2).T
        every = np.arange(sides)
        edges = [
            (sides + pairs // sides, pairs % sides, riding_s),
            (every, sides + every, dwelling_s / np.maximum(runs, 1)),
            (self.feeder, sides + self.onward, self._walk_s + wait_s[self.onward] + self._penalty_s),
            (2 * sides + place, sides + side_of_place, wait_s[side_of_place]),
            (side_of_place, 2 * sides + len(places) + place, np.where(self._alights[side_of_place], 0, np.inf)),
        ]
        tail, head, seconds = map(np.concatenate, zip(*edges, strict=True))
        usable = np.isfinite(seconds)
        size = 2 * (sides + len(places))
        return csr_matrix((seconds[usable] + NO_TIME_S, (tail[usable], head[usable])), shape=(size, size))
