"""Collects the connections that the demand uses, and stores them."""

from collections.abc import Callable, Iterable
from typing import Any

from syncline.basics.errors import InputError
from syncline.derive.network.platforms import Network, Side
from syncline.derive.network.walks import Walk
from syncline.settings.model import ConnectionWeight, CostSettings
from syncline.store.connection import Store
from syncline.store.stops import stop_names

Connection = tuple[Side, Side, Walk]


class Connections:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._sides: dict[Side, int] = {}
        self._connections: dict[Connection, int] = {}
        self._choices: list[tuple[list[int], str]] = []

    def choice(self, connections: Iterable[Connection], reason_if_none: str = "") -> int:
        """Registers the connections among which a count is shared."""
        numbers = []
        for connection in connections:
            for side in connection[:2]:
                self._sides.setdefault(side, len(self._sides))
            numbers.append(self._connections.setdefault(connection, len(self._connections)))
        self._choices.append((numbers, reason_if_none))
        return len(self._choices) - 1

    def save(self, store: Store, cost: CostSettings) -> None:
        weight = self._weights(store, cost)
        sides = ({"side": number, **describe(side, self._network)} for side, number in self._sides.items())
        store.insert_rows("derived.sides", sides)
        platforms = (
            {
                "side": number,
                "stop": p.stop,
                "route_id": p.route_id,
                "direction_id": p.direction_id,
                "direction": p.direction,
            }
            for side, number in self._sides.items()
            for p in side
        )
        store.insert_rows("derived.side_platforms", platforms)
        connections = (
            {
                "connection": number,
                "from_side": self._sides[source],
                "to_side": self._sides[target],
                "walk_s": walk.seconds,
                "walk_source": walk.source,
                "weight": weight(source, target),
            }
            for (source, target, walk), number in self._connections.items()
        )
        store.insert_rows("derived.connections", connections)
        choices = (
            {"choice": choice, "connection": number, "reason": None if numbers else reason}
            for choice, (numbers, reason) in enumerate(self._choices)
            for number in numbers or [None]  # type: ignore[list-item]
        )
        store.insert_rows("derived.choices", choices)

    def _weights(self, store: Store, cost: CostSettings) -> Callable[[Side, Side], float]:
        """A connection's weight is the product of all that match it."""
        given = [ConnectionWeight(station=name, weight=weight) for name, weight in cost.station_weights.items()]
        given += cost.connection_weights
        if not given:
            return lambda source, target: 1.0
        stops = stop_names(store)
        network = self._network
        rules = []
        for rule in given:
            try:
                stations = {network.stations.of[stop] for stop in stops.find(rule.station)} if rule.station else None
                lines = [network.find_lines(text) if text else network.lines for text in (rule.from_line, rule.to_line)]
            except ValueError as error:
                raise InputError(f"cost.station_weights or cost.connection_weights: {error}") from None
            rules.append((stations, lines, rule.weight))

        def weight(source: Side, target: Side) -> float:
            product = 1.0
            for stations, (feeders, onward), factor in rules:
                is_here = stations is None or stations & {source[0].station, target[0].station}
                product *= factor if is_here and source[0].line in feeders and target[0].line in onward else 1
            return product

        return weight


def describe(side: Side, network: Network) -> dict[str, Any]:
    main = side[0]
    stations = network.stations
    directions = sorted({platform.direction for platform in side})
    return {
        "stop_id": stations.stops[main.stop].stop_id,
        "station_id": stations.stops[main.station].stop_id,
        "station": stations.name(main.station),
        "line": main.line,
        "route_id": main.route_id,
        "direction": directions[0] if len(directions) == 1 else None,
        "towards": " and ".join(network.towards[main.line, direction] for direction in directions),
    }
