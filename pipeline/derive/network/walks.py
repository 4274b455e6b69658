"""Where lines meet, and how long it takes to walk between them."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from syncline.derive.network.platforms import Side
from syncline.derive.network.stations import Stations
from syncline.model.stops import METRES_PER_DEGREE, Stop, Walking, distance_m
from syncline.settings.model import DemandSettings
from syncline.store.connection import Row, Store

TIMED = 1
FORBIDDEN = 3


class Walk(NamedTuple):
    seconds: int
    source: str
    is_timed: bool = False


class Walks:
    def __init__(self, store: Store, stations: Stations, settings: DemandSettings) -> None:
        self._store = store
        self._stations = stations
        self._settings = settings
        self.walking = Walking(settings.max_walk_m, settings.walk_m_per_s, settings.least_walk_s)
        self._rules: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for row in store.rows("derive/transfer_rules"):
            self._rules[row["from_stop_id"], row["to_stop_id"]].append(row)

    def between(self, source: Side, target: Side) -> Walk | None:
        """The busiest platform of each side stands for it."""
        return self.on_foot(source[0].stop, source[0].route_id, target[0].stop, target[0].route_id)

    def on_foot(self, from_stop: int, from_route: str | None, to_stop: int, to_route: str | None) -> Walk | None:
        """None where transfers.txt forbids the change."""
        start = self._stations.stops[from_stop]
        end = self._stations.stops[to_stop]
        rule = self._rule(start, from_route, end, to_route)
        is_timed = bool(rule and rule["transfer_type"] == TIMED)
        if rule and rule["transfer_type"] == FORBIDDEN:
            return None
        if rule and rule["min_transfer_s"] is not None:
            return Walk(rule["min_transfer_s"], "transfers", is_timed)
        if start != end and (seconds := self._by_pathways.get((from_stop, to_stop))) is not None:
            return Walk(round(seconds), "pathways", is_timed)
        return Walk(self.walking.seconds(distance_m(start, end) or 0), "distance", is_timed)

    def footpaths(self) -> dict[int, dict[int, int]]:
        """For people who begin or end a journey with a walk."""
        return {
            stop: {other: walk.seconds for other in others if (walk := self.on_foot(stop, None, other, None))}
            | {stop: 0}
            for stop, others in self.near.items()
        }

    def pairs(self, sources: list[Side], targets: list[Side]) -> Iterator[tuple[Side, Side]]:
        """Those that lie in one interchange."""
        at_station = defaultdict(list)
        for target in targets:
            at_station[target[0].station].append(target)
        for source in sources:
            for station in sorted(self._neighbours[source[0].station] & at_station.keys()):
                yield from ((source, target) for target in at_station[station])

    def _rule(self, start: Stop, from_route: str | None, end: Stop, to_route: str | None) -> Row | None:
        """Routes on both sides beat a route on one, which beats stops alone; then a platform beats its station."""
        if not self._rules:
            return None
        matching = [
            rule
            for from_id, to_id in product((start.stop_id, start.parent_id), (end.stop_id, end.parent_id))
            for rule in self._rules.get((from_id or "", to_id or ""), ())
            if rule["from_route_id"] in (None, from_route) and rule["to_route_id"] in (None, to_route)
        ]

        def precedence(rule: Row) -> tuple[int, int, bool, int]:
            routes = (rule["from_route_id"] is not None) + (rule["to_route_id"] is not None)
            platforms = (rule["from_stop_id"] == start.stop_id) + (rule["to_stop_id"] == end.stop_id)
            return routes, platforms, rule["transfer_type"] == FORBIDDEN, rule["min_transfer_s"] or 0

        return max(matching, key=precedence, default=None)

    @cached_property
    def _by_pathways(self) -> dict[tuple[int, int], float]:
        """The quickest way between each two served stops that pathways join."""
        size = len(self._stations.stops)
        edges = self._store.arrays("derive/pathway_edges", speed=self._settings.walk_m_per_s, stops=size)
        if not len(edges["tail"]):
            return {}
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        served = np.array(self._store.column("derive/served_stops"))
        graph = csr_matrix((edges["seconds"], (edges["tail"], edges["head"])), (2 * size, 2 * size))
        found: dict[tuple[int, int], float] = {}
        for start in np.intersect1d(served, edges["tail"] - size).tolist():
            seconds = dijkstra(graph, indices=start + size)
            found |= {(start, end): float(seconds[end]) for end in served[np.isfinite(seconds[served])].tolist()}
        return found

    @cached_property
    def near(self) -> dict[int, set[int]]:
        """For each served stop: those of its station, within a walk, or joined by transfers.txt or pathways.txt."""
        from scipy.spatial import KDTree

        stops = self._stations.stops
        served = self._store.column("derive/served_stops")
        points = {
            stop: _on_the_globe(lat, lon)
            for stop in served
            if (lat := stops[stop].lat) is not None and (lon := stops[stop].lon) is not None
        }
        placed = list(points)
        of_station = defaultdict(set)
        with_id = defaultdict(set)
        for stop in served:
            of_station[self._stations.of[stop]].add(stop)
            for key in (stops[stop].stop_id, stops[stop].parent_id):
                with_id[key].add(stop)
        close = KDTree(list(points.values())).query_pairs(self._settings.max_walk_m) if points else ()
        joined = [pair for a, b in close for pair in ((placed[a], placed[b]), (placed[b], placed[a]))]
        joined += [*self._by_pathways, *(pair for a, b in self._rules for pair in product(with_id[a], with_id[b]))]
        near = {stop: set(of_station[self._stations.of[stop]]) for stop in served}
        for a, b in joined:
            near[a].add(b)
        return near

    @cached_property
    def _neighbours(self) -> dict[int, set[int]]:
        station_of = self._stations.of
        neighbours: dict[int, set[int]] = defaultdict(set)
        for stop, others in self.near.items():
            neighbours[station_of[stop]].update(station_of[other] for other in others)
        return neighbours


def _on_the_globe(lat: float, lon: float) -> tuple[float, float, float]:
    radius = math.degrees(METRES_PER_DEGREE)
    north = math.radians(lat)
    east = math.radians(lon)
    return (
        radius * math.cos(north) * math.cos(east),
        radius * math.cos(north) * math.sin(east),
        radius * math.sin(north),
    )
