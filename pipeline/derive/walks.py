"""Where lines meet, and how long it takes to walk between them."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from syncline.derive.network import Side
from syncline.derive.stations import METRES_PER_DEGREE, Stations, distance_m
from syncline.settings.model import DemandSettings
from syncline.store.connection import Row, Store

FORBIDDEN = 3


class Walk(NamedTuple):
    seconds: int
    source: str


class Walks:
    def __init__(self, store: Store, stations: Stations, settings: DemandSettings) -> None:
        self._store, self._stations, self._settings = store, stations, settings
        self._rules: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for row in store.rows("derive/transfer_rules"):
            self._rules[row["from_stop_id"], row["to_stop_id"]].append(row)

    def between(self, source: Side, target: Side) -> Walk | None:
        """None where transfers.txt forbids the change. The busiest platform of each side stands for it."""
        start, end = (self._stations.stops[side[0].stop] for side in (source, target))
        if rule := self._rule(source, target):
            if rule["transfer_type"] == FORBIDDEN:
                return None
            if rule["min_transfer_s"] is not None:
                return Walk(rule["min_transfer_s"], "transfers")
        if start != end and (seconds := self._by_pathways.get((source[0].stop, target[0].stop))) is not None:
            return Walk(round(seconds), "pathways")
        seconds = (distance_m(start, end) or 0) / self._settings.walk_m_per_s
        return Walk(max(round(seconds), self._settings.least_walk_s), "distance")

    def pairs(self, sources: list[Side], targets: list[Side]) -> Iterator[tuple[Side, Side]]:
        """Those that lie in one interchange."""
        at_station = defaultdict(list)
        for target in targets:
            at_station[target[0].station].append(target)
        for source in sources:
            for station in sorted(self._neighbours[source[0].station] & at_station.keys()):
                yield from ((source, target) for target in at_station[station])

    def _rule(self, source: Side, target: Side) -> Row | None:
        """Routes on both sides beat a route on one, which beats stops alone; then a platform beats its station."""
        if not self._rules:
            return None
        start, end = (self._stations.stops[side[0].stop] for side in (source, target))
        matching = [
            rule
            for from_id, to_id in product((start.stop_id, start.parent_id), (end.stop_id, end.parent_id))
            for rule in self._rules.get((from_id or "", to_id or ""), ())
            if rule["from_route_id"] in (None, source[0].route_id) and rule["to_route_id"] in (None, target[0].route_id)
        ]

        def precedence(rule: Row) -> tuple[int, int, bool, int]:
            routes = (rule["from_route_id"] is not None) + (rule["to_route_id"] is not None)
            platforms = (rule["from_stop_id"] == start.stop_id) + (rule["to_stop_id"] == end.stop_id)
            return routes, platforms, rule["transfer_type"] == FORBIDDEN, rule["min_transfer_s"] or 0

        return max(matching, key=precedence, default=None)

    @cached_property
    def _by_pathways(self) -> dict[tuple[int, int], float]:
        """The quickest way between each two served stops that pathways join."""
        if not len((edges := self._store.arrays("derive/pathway_edges", speed=self._settings.walk_m_per_s))["tail"]):
            return {}
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        size, served = len(self._stations.stops), np.array(self._store.column("derive/served_stops"))
        graph = csr_matrix((edges["seconds"], (edges["tail"], edges["head"])), (size, size))
        found: dict[tuple[int, int], float] = {}
        for start in np.intersect1d(served, edges["tail"]).tolist():
            seconds = dijkstra(graph, indices=start)
            found |= {(start, end): float(seconds[end]) for end in served[np.isfinite(seconds[served])].tolist()}
        return found

    @cached_property
    def _neighbours(self) -> dict[int, set[int]]:
        """A station, those within a walk of it, and those that transfers.txt or pathways.txt join to it."""
        from scipy.spatial import KDTree

        stops, station_of, number = self._stations.stops, self._stations.of, self._stations.number
        served = self._store.column("derive/served_stops")
        points = {
            stop: _on_the_globe(lat, lon) for stop in served if (lat := stops[stop].lat) and (lon := stops[stop].lon)
        }
        placed = list(points)
        close = KDTree(list(points.values())).query_pairs(self._settings.max_walk_m) if points else ()
        joined = [pair for a, b in close for pair in ((placed[a], placed[b]), (placed[b], placed[a]))]
        joined += [*self._by_pathways, *((number[a], number[b]) for a, b in self._rules if a in number and b in number)]
        neighbours = {station: {station} for station in station_of}
        for a, b in joined:
            neighbours[station_of[a]].add(station_of[b])
        return neighbours


def _on_the_globe(lat: float, lon: float) -> tuple[float, float, float]:
    radius, north, east = math.degrees(METRES_PER_DEGREE), math.radians(lat), math.radians(lon)
    return (
        radius * math.cos(north) * math.cos(east),
        radius * math.cos(north) * math.sin(east),
        radius * math.sin(north),
    )
