"""The feed as stations, lines and the platforms where they call."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from syncline.basics.errors import InputError
from syncline.basics.names import Names, folded, nearest
from syncline.derive.network.directions import Pattern, infer_directions
from syncline.derive.network.lines import Route, group_lines
from syncline.derive.network.stations import Stations
from syncline.settings.model import LimitSettings, NetworkSettings
from syncline.store.connection import Store

_MODES = {
    **{mode: mode for mode in ("tram", "metro", "rail", "bus", "ferry", "lift", "funicular")},
    "subway": "metro",
    "lightrail": "tram",
    "train": "rail",
}


@dataclass(eq=False)
class Platform:
    """One direction of one route at one stop."""

    stop: int
    station: int
    route_id: str
    direction_id: str  # The feed's own.
    line: str
    direction: int
    runs: int = 0
    boards: bool = False
    alights: bool = False
    terminals: set[str] = field(default_factory=set)


# One end of a connection: the platforms whose runs are pooled, the busiest first.
Side = tuple[Platform, ...]


def sides_of(platforms: list[Platform], split_directions: bool = True) -> list[Side]:
    """One side for each station, line and direction."""
    groups = defaultdict(list)
    for platform in platforms:
        groups[platform.station, platform.line, platform.direction if split_directions else 0].append(platform)
    return [
        tuple(sorted(group, key=lambda p: (-p.runs, p.stop, p.route_id, p.direction_id, p.direction)))
        for _, group in sorted(groups.items())
    ]


class Network:
    def __init__(self, store: Store, settings: NetworkSettings, limits: LimitSettings, lock: tuple[str, ...]) -> None:
        store.run("derive/trip_ends", "derive/network")
        self.stations = Stations(store)
        self.routes = self._routes(store)
        self.lines = group_lines(list(self.routes.values()), settings.lines)
        self.line_of = {route.route_id: line for line, routes in self.lines.items() for route in routes}
        self._line_names = Names(
            "line",
            ((line, line) for line in self.lines),
            (
                (name, line)
                for line, routes in self.lines.items()
                for name in {line, *(name for route in routes for name in (route.short_name, route.long_name))}
            ),
        )
        self.direction_of = self._directions(settings.directions)
        self.towards = self._towards()
        self.platforms = self._platforms()
        self._save(store, limits, lock)

    def find_lines(self, text: str) -> set[str]:
        """By a line's name, else by one of its routes' names or ids."""
        if text in self.line_of and not self._line_names.get(text):
            return {self.line_of[text]}
        without_word = " ".join(word for word in text.split() if folded(word) not in ("line", "route"))
        return self._line_names.get(text) or self._line_names.get(without_word) or self._line_names.find(text)

    def lines_in_setting(self, name: str, text: str) -> set[str]:
        try:
            return self.find_lines(text)
        except ValueError as error:
            if text in self.routes:  # It has no trips in this feed.
                return set()
            raise InputError(f"{name}: {error}") from None

    def lines_of_mode(self, text: str) -> set[str] | None:
        """Returns None if the text names no mode."""
        mode = _MODES.get(folded(text))
        if mode is None:
            return None
        return {line for route_id, line in self.line_of.items() if self.routes[route_id].mode == mode}

    def _routes(self, store: Store) -> dict[str, Route]:
        routes = {row["route_id"]: Route(**row, patterns=[]) for row in store.rows("derive/routes")}
        for row in store.rows("derive/pattern_calls"):
            path = tuple(self.stations.of[stop] for stop in row["stops"])
            routes[row["route_id"]].patterns.append(Pattern(**row, path=path))
        for route in routes.values():
            route.is_one_way = bool(route.patterns) and len(set(infer_directions(route.patterns, self.stations))) == 1
        return routes

    def _patterns(self, line: str) -> list[Pattern]:
        patterns = (pattern for route in self.lines[line] for pattern in route.patterns)
        return sorted(patterns, key=lambda pattern: (-pattern.runs, -len(pattern.path), pattern.pattern))

    def _directions(self, chosen: dict[str, int]) -> dict[int, int]:
        for route_id in chosen.keys() - self.routes.keys():
            raise InputError(f"network.directions: unknown route '{route_id}'{nearest(route_id, self.routes)}")
        return {
            pattern.pattern: chosen.get(pattern.route_id, direction)
            for patterns in filter(None, map(self._patterns, self.lines))
            for pattern, direction in zip(patterns, infer_directions(patterns, self.stations), strict=True)
        }

    def _towards(self) -> dict[tuple[str, int], str]:
        """A direction is named after its terminal. Round a loop both have the same, so the next station is added."""
        towards = {}
        for line in self.lines:
            main = {self.direction_of[pattern.pattern]: pattern.path for pattern in reversed(self._patterns(line))}
            ends = Counter(self.stations.name(path[-1]) for path in main.values())
            for direction, path in main.items():
                end = self.stations.name(path[-1])
                towards[line, direction] = end if ends[end] == 1 else f"{end} via {self.stations.name(path[1])}"
        return towards

    def _platforms(self) -> list[Platform]:
        platforms: dict[tuple[int, str, str, int], Platform] = {}
        for line in self.lines:
            for pattern in self._patterns(line):
                direction = self.direction_of[pattern.pattern]
                route_id = pattern.route_id
                direction_id = pattern.direction_id
                ends = (self.stations.name(pattern.path[-1]), self.stations.stops[pattern.stops[-1]].name)
                terminals = {*ends, self.towards[line, direction], pattern.headsign or ""} - {""}
                for stop, boards, alights in zip(pattern.stops, pattern.boards, pattern.alights, strict=True):
                    if (key := (stop, route_id, direction_id, direction)) not in platforms:
                        platforms[key] = Platform(stop, self.stations.of[stop], route_id, direction_id, line, direction)
                    platform = platforms[key]
                    platform.runs += pattern.runs
                    platform.boards |= boards
                    platform.alights |= alights
                    platform.terminals |= terminals
        return list(platforms.values())

    def _movable_lines(self, may_move: tuple[str, ...], lock: tuple[str, ...]) -> set[str]:
        allowed = set() if may_move else set(self.lines)
        for text in may_move:
            of_mode = self.lines_of_mode(text)
            allowed |= self.lines_in_setting("limits.may_move", text) if of_mode is None else of_mode
        return allowed - {line for text in lock for line in self.lines_in_setting("lock", text)}

    def _save(self, store: Store, limits: LimitSettings, lock: tuple[str, ...]) -> None:
        self.stations.save(store)
        paths: dict[tuple[int, ...], int] = {}
        patterns = (
            {
                "pattern": pattern.pattern,
                "line": line,
                "direction": self.direction_of[pattern.pattern],
                "path": paths.setdefault(pattern.path, len(paths)),
            }
            for line in self.lines
            for pattern in self._patterns(line)
        )
        store.insert_rows("derived.patterns", patterns)
        store.insert_rows(
            "derived.directions",
            ({"line": line, "direction": direction, "towards": end} for (line, direction), end in self.towards.items()),
        )
        largest = dict.fromkeys(self.lines, limits.max_shift_s)
        for text, seconds in limits.max_shift_by_line.items():
            largest.update(dict.fromkeys(self.lines_in_setting("limits.max_shift_by_line", text), seconds))
        numbered = {"line": list(largest), "line_number": range(len(largest)), "max_shift_s": list(largest.values())}
        store.insert("derived.lines", numbered)
        met = {self.line_of.get(route_id) for route_id in store.column("derive/met_routes")}
        movable = self._movable_lines(limits.may_move, lock) - met
        store.insert_rows(
            "derived.routes",
            (
                {"route_id": route_id, "line": line, "may_move": line in movable}
                for route_id, line in self.line_of.items()
            ),
        )
