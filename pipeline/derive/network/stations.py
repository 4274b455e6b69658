"""Stops grouped into stations: by their parent, or else by having one name and lying close together."""

from collections import defaultdict

from syncline.basics.names import folded
from syncline.model.stops import Stop, distance_m
from syncline.store.connection import Store

SAME_STATION_M = 400


class Stations:
    """A station bears the number of its parent stop, or of its first stop."""

    def __init__(self, store: Store) -> None:
        rows = store.query("derive/stops")
        self.stops = [Stop(*row) for row in rows.fetchall()]
        self.number = {stop.stop_id: number for number, stop in enumerate(self.stops)}
        self.of = self._grouped()

    def name(self, station: int) -> str:
        return self.stops[station].name or self.stops[station].stop_id

    def save(self, store: Store) -> None:
        columns = {
            "stop": range(len(self.stops)),
            "station": self.of,
            "station_id": [self.stops[station].stop_id for station in self.of],
            "station_name": [self.name(station) for station in self.of],
        }
        store.insert("derived.stations", columns)

    def _grouped(self) -> list[int]:
        parents = {stop.parent_id for stop in self.stops}
        by_name: dict[str, list[int]] = defaultdict(list)
        stations = []
        for number, stop in enumerate(self.stops):
            if stop.parent_id in self.number or stop.stop_id in parents or not stop.name:
                stations.append(self.number.get(stop.parent_id or stop.stop_id, number))
                continue
            namesakes = by_name[folded(stop.name)]
            near = (other for other in namesakes if (distance_m(stop, self.stops[other]) or 0) <= SAME_STATION_M)
            stations.append(next(near, number))
            if stations[-1] == number:
                namesakes.append(number)
        return stations
