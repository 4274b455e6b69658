"""Which routes form a line. A route is a line, unless it is one direction or one variant of a service."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise, takewhile

from syncline.basics.errors import InputError
from syncline.basics.names import Names, folded
from syncline.derive.network.directions import Pattern, alignment

MIRROR_OVERLAP = 0.8
VARIANT_OVERLAP = 0.5


@dataclass(eq=False)
class Route:
    route_id: str
    agency_id: str
    short_name: str
    long_name: str
    colour: str
    mode: str
    patterns: list[Pattern]  # The busiest first.
    is_one_way: bool = False

    @property
    def name(self) -> str:
        return self.short_name or self.long_name or self.route_id

    @cached_property
    def stations(self) -> set[int]:
        return {station for pattern in self.patterns for station in pattern.path}

    @cached_property
    def stem(self) -> str:
        """Its name without a lettered suffix: 'Yellow' for 'Yellow-N'."""
        return folded(re.sub(r"(?<=\w)[-_/ ]\D+$", "", self.name))


def group_lines(routes: list[Route], chosen: dict[str, tuple[str, ...]]) -> dict[str, list[Route]]:
    """`chosen` holds the lines that the settings fix."""
    lines = _chosen_lines(routes, chosen)
    taken = {route for members in lines.values() for route in members}
    free = [route for route in routes if route.patterns and route not in taken]
    group = {route: [route] for route in free}
    for a, b in _same_services(free):
        if group[a] is not group[b]:
            merged = group[a] + group[b]
            group.update(dict.fromkeys(merged, merged))
    groups = [sorted(members, key=_busiest_first) for route, members in group.items() if route is members[0]]
    names = [_line_name(members) for members in groups]
    uses = Counter([*names, *lines])
    for name, members in zip(names, groups, strict=True):
        lines[name if uses[name] == 1 else f"{name} ({members[0].route_id})"] = members
    return dict(sorted(lines.items()))


def _chosen_lines(routes: list[Route], chosen: dict[str, tuple[str, ...]]) -> dict[str, list[Route]]:
    known = Names("route", ((route.route_id, route) for route in routes), ((route.name, route) for route in routes))
    try:
        lines = {
            line: sorted({route for text in members for route in known.find(text)}, key=_busiest_first)
            for line, members in chosen.items()
        }
    except ValueError as error:
        raise InputError(f"network.lines: {error}") from None
    for route, uses in Counter(route for members in lines.values() for route in members).items():
        if uses > 1:
            raise InputError(f"network.lines: the route '{route.route_id}' is in {uses} lines")
    return lines


def _busiest_first(route: Route) -> tuple[int, str]:
    return -sum(pattern.runs for pattern in route.patterns), route.route_id


def _same_services(routes: list[Route]) -> Iterator[tuple[Route, Route]]:
    by_stem = defaultdict(list)
    by_ends = defaultdict(list)
    for route in routes:
        by_stem[route.agency_id, route.mode, route.stem].append(route)
        if route.is_one_way:
            path = route.patterns[0].path
            by_ends[route.agency_id, route.mode, frozenset((path[0], path[-1]))].append(route)
    variants = [pair for alike in by_stem.values() for pair in combinations(alike, 2) if _are_variants(*pair)]
    yield from variants
    paired = {route for a, b in variants if _are_mirrors(a, b) for route in (a, b)}
    mirrors = [pair for alike in by_ends.values() for pair in combinations(alike, 2) if _are_mirrors(*pair)]
    for a, b in sorted(mirrors, key=lambda pair: -difflib.SequenceMatcher(a=pair[0].name, b=pair[1].name).ratio()):
        if not paired & {a, b}:
            paired |= {a, b}
            yield a, b


def _are_mirrors(a: Route, b: Route) -> bool:
    there = a.patterns[0]
    back = b.patterns[0]
    overlap = len(set(there.path) & set(back.path)) / len(set(there.path) | set(back.path))
    return a.is_one_way and b.is_one_way and overlap >= MIRROR_OVERLAP and alignment(there, back) < 0


def _are_variants(a: Route, b: Route) -> bool:
    shared = len(a.stations & b.stations)
    if folded(a.name) == folded(b.name):
        mostly_shared = shared >= max(2, VARIANT_OVERLAP * min(len(a.stations), len(b.stations)))
        return mostly_shared or (shared > 0 and a.is_one_way and b.is_one_way)
    if not (a.is_one_way and b.is_one_way) or a.colour != b.colour:
        return False
    # 'Line A' and 'Line B' have one stem too, so a space before the suffix asks for more evidence.
    if " " in a.name and not _are_mirrors(a, b):
        return False
    same_family = a.colour not in ("", "FFFFFF") or _words(a.long_name)[:1] == _words(b.long_name)[:1] != []
    return _are_mirrors(a, b) or (same_family and (_share_a_link(a, b) or _meet_end_to_end(a, b)))


def _share_a_link(a: Route, b: Route) -> bool:
    links = [{frozenset(link) for link in pairwise(route.patterns[0].path)} for route in (a, b)]
    return bool(links[0] & links[1])


def _meet_end_to_end(a: Route, b: Route) -> bool:
    first = a.patterns[0].path
    second = b.patterns[0].path
    return first[0] != first[-1] and second[0] != second[-1] and (first[-1] == second[0] or second[-1] == first[0])


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name)


def _common_words(names: Iterable[str]) -> list[str]:
    return [words[0] for words in takewhile(lambda words: len(set(words)) == 1, zip(*map(_words, names), strict=False))]


def _line_name(routes: list[Route]) -> str:
    """The words with which the names of all its routes begin, else the name of its busiest route."""
    if len({route.name for route in routes}) == 1:
        return routes[0].name
    short = _common_words(route.name for route in routes)
    long = _common_words(route.long_name for route in routes)
    is_code = not short or (len(short[0]) == 1 and short[0].isalpha())
    return " ".join(long if is_code and long else short) or routes[0].name
