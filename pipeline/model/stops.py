"""Stops, and the walks between them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from syncline.basics.arrays import Ints

METRES_PER_DEGREE = 111_320


class Stop(NamedTuple):
    stop_id: str
    name: str
    lat: float | None
    lon: float | None
    parent_id: str | None
    code: str | None = None


def distance_m(a: Stop, b: Stop) -> float | None:
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return None
    return METRES_PER_DEGREE * math.hypot(a.lat - b.lat, (a.lon - b.lon) * math.cos(math.radians(a.lat)))


class Walking(NamedTuple):
    most_m: float
    m_per_s: float
    least_s: int

    def seconds(self, metres: float) -> int:
        return max(round(metres / self.m_per_s), self.least_s)


@dataclass(frozen=True, eq=False)
class Stops:
    """A platform is a stop, or one route's share of it where transfers.txt tells routes apart."""

    listed: list[Stop]
    station: Ints  # By stop: the stop that stands for its station.
    of_platform: Ints
    footpaths: dict[int, dict[int, int]]  # From each stop that is served: the seconds to each such stop nearby.
    walking: Walking

    def name(self, stop: int) -> str:
        """That of its station."""
        station = self.listed[self.station[stop]]
        return station.name or station.stop_id
