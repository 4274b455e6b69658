"""Which way each stop pattern runs. The feed's own directions stand unless they are missing or misused."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from syncline.derive.network.stations import Stations

TRUSTED_AGREEMENT = 0.8


@dataclass
class Pattern:
    pattern: int
    route_id: str
    direction_id: str
    runs: int
    headsign: str | None
    stops: list[int]
    boards: list[bool]
    alights: list[bool]
    path: tuple[int, ...]  # Its stations.


def infer_directions(patterns: list[Pattern], stations: Stations) -> list[int]:
    """The patterns come busiest first, and each is compared with those before it."""
    main = patterns[0]
    main_direction = int(main.direction_id == "1")
    links: Counter[tuple[int, int]] = Counter()
    inferred = []
    for pattern in patterns:
        votes = sum(_sign(links[a, b] - links[b, a]) for a, b in pairwise(pattern.path))
        agreement = votes or alignment(pattern, main) or _stated(pattern, main) or _heading(pattern, main, stations)
        sign = -1 if agreement < 0 and pattern is not main else 1
        for link in pairwise(pattern.path):
            links[link] += sign * pattern.runs
        inferred.append(main_direction if sign > 0 else 1 - main_direction)
    stated = [
        {"0": 0, "1": 1}.get(pattern.direction_id, guess) for pattern, guess in zip(patterns, inferred, strict=True)
    ]
    agreeing = sum(pattern.runs for pattern, a, b in zip(patterns, stated, inferred, strict=True) if a == b)
    # A feed that gives one path both directions tells apart what the stops cannot, such as the two ways round a loop.
    tells_more = len(set(stated)) > len(set(inferred)) and len({pattern.route_id for pattern in patterns}) == 1
    return (
        stated if tells_more or agreeing >= TRUSTED_AGREEMENT * sum(pattern.runs for pattern in patterns) else inferred
    )


def alignment(a: Pattern, b: Pattern) -> int:
    """Above zero if they serve their common stations in the same order, below zero if in the opposite order."""
    visits = Counter(b.path)
    place = {station: index for index, station in enumerate(b.path) if visits[station] == 1}
    return sum(_sign(after - before) for before, after in pairwise(place[s] for s in a.path if s in place))


def _stated(a: Pattern, b: Pattern) -> int:
    return -1 if {a.direction_id, b.direction_id} == {"0", "1"} else int(a.direction_id == b.direction_id != "")


def _heading(a: Pattern, b: Pattern, stations: Stations) -> float:
    def course(pattern: Pattern) -> complex:
        start, end = (stations.stops[pattern.stops[index]] for index in (0, -1))
        return complex((end.lon or 0) - (start.lon or 0), (end.lat or 0) - (start.lat or 0))

    return (course(a) * course(b).conjugate()).real


def _sign(number: int) -> int:
    return (number > 0) - (number < 0)
