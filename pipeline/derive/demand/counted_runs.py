"""The runs of a date that a count of boardings means by its line, direction and trip."""

import datetime as dt
from collections import defaultdict
from contextlib import suppress
from functools import cache

from syncline.basics.names import folded
from syncline.basics.times import around_the_clock
from syncline.basics.words import listed
from syncline.derive.network.platforms import Network
from syncline.store.connection import Row, Store

NEAREST_START_S = 180  # A counted trip may have been moved a little since.


class CountedRuns:
    def __init__(self, store: Store, network: Network, date: dt.date, rows: list[Row]) -> None:
        self._network = network
        self._runs = {run["run"]: run for run in store.rows("derive/run_names", date=date)}
        self._of_trip = defaultdict(set)
        for number, run in self._runs.items():
            self._of_trip[run["trip_id"]].add(number)
        self._terminals: dict[tuple[str, int], set[str]] = defaultdict(set)
        for platform in network.platforms:
            self._terminals[platform.line, platform.direction].update(map(folded, platform.terminals))
        self._of_line = cache(self._find_line)
        self._of_direction = cache(self._find_direction)
        self._starting = cache(self._find_start)
        # A count of one direction beside that of both would count people twice, so one unknown joins them all.
        by_line = (row for row in rows if row["direction"] and row["trip_id"] not in self._of_trip)
        named = {(self._of_line(row["route_id"], row["line"]), row["direction"]) for row in by_line}
        unknown = {(runs, text) for runs, text in named if runs and not self._of_direction(runs, text)}
        self._both_ways = {runs for runs, _ in unknown}
        if unknown:
            texts = listed(sorted({f"'{text}'" for _, text in unknown}), 4)
            store.warn(
                f"the feed does not say which way {texts} is, so those lines' directions are added up; write the "
                "feed's direction_id or a terminal"
            )

    def __call__(self, row: Row) -> frozenset[int] | None:
        """Returns None for a row that holds for all runs. A trip's id decides, or else its line and start."""
        start_s = row["trip_start_s"]
        if row["trip_id"] in self._of_trip:
            runs = frozenset(self._of_trip[row["trip_id"]])
            return runs if start_s is None or len(runs) == 1 else self._starting(runs, start_s)
        has_line = bool(row["route_id"] or row["line"])
        if row["trip_id"] and (row["is_in_feed"] or start_s is None or not has_line):
            return frozenset()
        runs = self._of_line(row["route_id"], row["line"])
        is_one_way = bool(row["direction"]) and runs not in self._both_ways
        if is_one_way:
            runs = self._of_direction(runs, row["direction"])
        if start_s is not None:
            return self._starting(runs, start_s)
        return runs if has_line or is_one_way else None

    def _find_line(self, route_id: str, text: str) -> frozenset[int]:
        """A route's own name means that route, also where several routes are one line."""
        routes = set(self._network.routes)
        if route_id:
            routes = {route_id}
        elif text:
            routes = {key for key, route in self._network.routes.items() if folded(route.short_name) == folded(text)}
        if not routes:
            with suppress(ValueError):
                lines = self._network.find_lines(text)
                routes = {key for key, line in self._network.line_of.items() if line in lines}
        return frozenset(number for number, run in self._runs.items() if run["route_id"] in routes)

    def _find_direction(self, runs: frozenset[int], text: str) -> frozenset[int]:
        if by_id := frozenset(number for number in runs if self._runs[number]["direction_id"] == text):
            return by_id
        wanted = {folded(text), folded(text).removeprefix("towards"), folded(text).removeprefix("to")}
        ways = {way for way, terminals in self._terminals.items() if wanted & terminals}
        return frozenset(each for each in runs if (self._runs[each]["line"], self._runs[each]["direction"]) in ways)

    def _find_start(self, runs: frozenset[int], start_s: int) -> frozenset[int]:
        apart_s = {number: abs(around_the_clock(self._runs[number]["start_s"] - start_s)) for number in runs}
        least_s = min([*apart_s.values(), NEAREST_START_S])
        return frozenset(number for number in runs if apart_s[number] == least_s)
