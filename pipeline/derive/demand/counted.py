"""Ties each row of the counts to the connections that it means, by ids or by names."""

import datetime as dt
from collections import defaultdict
from functools import cache
from itertools import product
from typing import NamedTuple

from syncline.basics.errors import InputError, refuse_bad_rows
from syncline.basics.names import Names, folded, nearest
from syncline.basics.times import day_type
from syncline.derive.demand.connections import Connections
from syncline.derive.network.platforms import Network, Platform, Side, sides_of
from syncline.derive.network.walks import Walk, Walks
from syncline.store.connection import Store
from syncline.store.stops import stop_names


class _End(NamedTuple):
    """What a row says of one end. Whatever is blank matches everything."""

    stop: str
    route: str
    line: str
    direction: str
    towards: str


def link_counts(
    store: Store, network: Network, walks: Walks, connections: Connections, dates: list[dt.date], is_one_file: bool
) -> None:
    days = _file_for_each_date(store, dates, is_one_file)
    matcher = _Matcher(network, walks, stop_names(store))
    problems = store.query("ingest/bad_counts").fetchall()
    choices: dict[str, list[object]] = {"day": [], "first_row": [], "choice": []}
    for first_row, day, file, file_rows, walk_s, *texts in store.query("derive/count_keys").fetchall():
        try:
            found, reason = matcher.connections(_End(*texts[:5]), _End(*texts[5:]), walk_s)
        except ValueError as error:
            problems += [(file, number, str(error)) for number in file_rows]
            continue
        if day in days.values():
            for column, value in zip(
                choices.values(), (day, first_row, connections.choice(found, reason)), strict=True
            ):
                column.append(value)
    refuse_bad_rows(problems)
    if matcher.forbidden:
        store.warn(
            f"{matcher.forbidden} counted connections are forbidden by transfers.txt, and kept for their given walk"
        )
    with store.given(count_choices=choices):
        store.run("derive/counted_demand", dates=[str(date) for date in days], days=list(days.values()))


def _file_for_each_date(store: Store, dates: list[dt.date], is_one_file: bool) -> dict[dt.date, str]:
    given = store.column("derive/counted_days")
    days = {date: day_type(date) if day_type(date) in given else "any" for date in dates}
    shared = [date for date, day in days.items() if day == "any"]
    if shared and len(given) == 1 and given != ["any"] and is_one_file:  # Its dates are of another kind of day.
        store.warn(f"the counts are for a {given[0]}, and serve for {shared[0]:%A} {shared[0]} too")
        return dict.fromkeys(dates, given[0])
    if shared and "any" not in given:
        raise InputError(f"there are no counts for {shared[0]}; set counts or demand.{day_type(shared[0])}_counts")
    if len(shared) > 1:
        store.warn(f"the same counts serve for all of {', '.join(f'{date:%A} {date}' for date in shared)}")
    return days


class _Matcher:
    def __init__(self, network: Network, walks: Walks, stops: Names[int]) -> None:
        self.network = network
        self.walks = walks
        self.stops = stops
        self.forbidden = 0
        self._at_stop: dict[int, list[Platform]] = defaultdict(list)
        for platform in network.platforms:
            self._at_stop[platform.stop].append(platform)
        self._sides = cache(self._find_sides)

    def connections(self, start: _End, end: _End, walk_s: int | None) -> tuple[list[tuple[Side, Side, Walk]], str]:
        """The connections, and the reason in case there are none."""
        pairs = self._pairs(start, end._replace(stop=end.stop or start.stop))
        if not pairs and start.stop and not end.stop:
            pairs = self._pairs(start, end)
        walks = [self.walks.between(*pair) for pair in pairs]
        if walk_s is not None:
            is_explicit = len(pairs) == 1
            self.forbidden += is_explicit and walks[0] is None
            walks = [Walk(walk_s, "counts") if walk or is_explicit else None for walk in walks]
        found = [(*pair, walk) for pair, walk in zip(pairs, walks, strict=True) if walk]
        return found, "transfers.txt forbids the change" if pairs else "the timetable has no such connection"

    def _pairs(self, start: _End, end: _End) -> list[tuple[Side, Side]]:
        sources = self._sides(start, True)
        targets = self._sides(end, False)
        places = [{side[0].station for side in sides} for sides in (sources, targets)]
        is_placed = start.stop and end.stop and len(places[0]) == len(places[1]) == 1
        pairs = list(product(sources, targets) if is_placed else self.walks.pairs(sources, targets))
        if (start.route or start.line) and (end.route or end.line):
            return [(source, target) for source, target in pairs if source != target] or pairs
        return [(source, target) for source, target in pairs if source[0].line != target[0].line]

    def _find_sides(self, end: _End, is_feeder: bool) -> list[Side]:
        platforms = self.network.platforms
        if end.stop:
            platforms = [platform for stop in sorted(self.stops.find(end.stop)) for platform in self._at_stop[stop]]
        if end.route in self.network.routes:
            if end.line in self.network.lines and (line := self.network.line_of.get(end.route, end.line)) != end.line:
                raise ValueError(f"the line '{end.line}' and the route '{end.route}', of line '{line}', do not agree")
            platforms = [platform for platform in platforms if platform.route_id == end.route]
        elif end.route or end.line:
            lines = self._lines(end)
            platforms = [platform for platform in platforms if platform.line in lines]
        is_feeds_own = end.direction in ("0", "1")
        if is_feeds_own:
            platforms = [p for p in platforms if (p.direction_id or str(p.direction)) == end.direction]
        terminal = end.towards if is_feeds_own else end.direction or end.towards
        if terminal and platforms and not (is_feeds_own and len({p.direction for p in platforms}) == 1):
            platforms = self._heading_for(terminal, platforms)
        sides = sides_of(platforms, split_directions=not is_feeds_own)
        # An onward side where nobody can board strands its passengers, if the row leaves no doubt that it is meant.
        usable = [side for side in sides if any(p.alights if is_feeder else p.boards for p in side)]
        return usable or (sides if is_feeds_own and end.route and end.stop else [])

    def _lines(self, end: _End) -> set[str]:
        try:
            return self.network.find_lines(end.route or end.line)
        except ValueError:
            if end.route:
                raise ValueError(f"unknown route '{end.route}'{nearest(end.route, self.network.routes)}") from None
            raise

    def _heading_for(self, terminal: str, platforms: list[Platform]) -> list[Platform]:
        """A terminal names a direction, so the runs that turn short of it count too."""
        lines = {platform.line for platform in platforms}
        on_lines = [platform for platform in self.network.platforms if platform.line in lines]
        for candidates in (
            [(self.network.towards[p.line, p.direction], p) for p in on_lines],
            [(name, p) for p in platforms for name in p.terminals],
            [(name, p) for p in on_lines for name in p.terminals],
        ):
            wanted = {folded(terminal), folded(terminal).removeprefix("towards"), folded(terminal).removeprefix("to")}
            if found := {(p.line, p.direction) for name, p in candidates if folded(name) in wanted}:
                break
        else:
            known = {name for name, _ in candidates}
            raise ValueError(
                f"unknown direction '{terminal}', which is not 0, 1 or a terminal{nearest(terminal, known)}"
            )
        if len(found) > len({line for line, _ in found}):
            either = " or ".join(f"'{self.network.towards[key]}'" for key in sorted(found))
            raise ValueError(f"both directions end at '{terminal}'; write {either}")
        return [platform for platform in platforms if (platform.line, platform.direction) in found]
