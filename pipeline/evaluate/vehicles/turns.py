"""The time that a vehicle needs from the end of one trip to the start of another, and how it spends a longer gap."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.model.stops import METRES_PER_DEGREE, Stop
from syncline.model.vehicles import Terminal, TurnRules, Workings

SAME_PLACE_M = 250
LONGEST_STAND_S = 3600  # A vehicle that has longer is parked, and costs no more.
_NOWHERE = Stop("", "", None, None, None)


class Spent(NamedTuple):
    """How vehicles pass the gaps between trips."""

    layover_s: Floats
    empty_s: Floats
    is_at_depot: Bools


class TurnFault(NamedTuple):
    """A turn in a block that lacks time. A tight one can be driven, but without the whole recovery."""

    kind: Literal["impossible", "tight"]
    row: int
    next_row: int
    gap_s: int
    needed_s: float  # Infinite where the vehicle has no way to the next trip.


class NearMiss(NamedTuple):
    """A trip that arrives a little too late for its vehicle to work another."""

    run: int
    next_run: int
    lacks_s: int


class _ByPair:
    """Seconds for a few pairs of places, which are looked up for whole arrays of pairs."""

    def __init__(self, seconds: dict[tuple[int, int], int]) -> None:
        pairs = sorted(seconds)
        self._keys = np.array([*(here << 32 | there for here, there in pairs), 2**62])
        self._seconds = np.array([*(seconds[pair] for pair in pairs), 0])

    def get(self, here: Ints, there: Ints, otherwise: Floats | float) -> Floats:
        keys = here << 32 | there
        found = np.searchsorted(self._keys, keys)
        return np.where(self._keys[found] == keys, self._seconds[found], otherwise)


class Turns:
    """The rules at one feed's terminals. Methods take arrays of terminals or of rows, which numpy broadcasts."""

    def __init__(self, rules: TurnRules, terminals: tuple[Terminal, ...]) -> None:
        self.rules = rules
        kinds = [rules.kinds.get(each.line, "") for each in terminals]
        depots = [
            rules.depots.get(kind) or rules.depots.get(each.mode) or _NOWHERE
            for kind, each in zip(kinds, terminals, strict=True)
        ]
        places = [each.stop for each in terminals] + depots
        self._lat = np.array([each.lat for each in places], float)
        self._lon = np.array([each.lon for each in places], float)
        self._station = numbered(each.parent_id or each.stop_id or place for place, each in enumerate(places))
        self._given = _ByPair(dict(_given_runs(rules, places)))
        self.line = numbered(each.line for each in terminals)
        self._on_track = np.array([each.on_track for each in terminals], bool)
        self._own_recovery_s = np.array([rules.recovery_by_line.get(each.line) for each in terminals], float)
        self._kind = numbered(
            kind or (each.agency_id, each.mode, each.line if each.on_track else None)
            for kind, each in zip(kinds, terminals, strict=True)
        )
        self.practice = _practice_at(rules, terminals)
        self._practice = _ByPair(self.practice)
        self.pool = self._pools(list(self.practice))  # No vehicle ever goes from one pool of terminals to another.
        own = np.arange(len(terminals))
        self.has_depot = np.array([each is not _NOWHERE for each in depots], bool)
        self.pull_in_s = np.nan_to_num(self._driving_s(own, own + len(own)), posinf=0)
        self.pull_out_s = np.nan_to_num(self._driving_s(own + len(own), own), posinf=0)

    def recovery_s(self, work: Workings, rows: Ints) -> Floats:
        running_s = work.end_s[rows] - work.start_s[rows]
        usual_s = np.maximum(self.rules.least_recovery_s, self.rules.recovery_share * running_s)
        own_s = self._own_recovery_s[work.destination[rows]]
        return np.where(np.isnan(own_s), usual_s, own_s)

    def empty_s(self, here: Ints, there: Ints) -> Floats:
        """Returns infinity where no vehicle can go. A train runs empty only where the agency's table gives a time."""
        driving_s = self._driving_s(here, there)
        needs_track = (self._on_track[here] | self._on_track[there]) & (driving_s > 0)
        driving_s = np.where(needs_track, self._given.get(here, there, np.inf), driving_s)
        return np.where(self._kind[here] == self._kind[there], driving_s, np.inf)

    def practice_s(self, here: Ints, there: Ints) -> Floats:
        """Returns the quickest turn in today's blocks, or infinity where they make none."""
        return self._practice.get(here, there, np.inf)

    def needed_s(self, work: Workings, rows: Ints, next_rows: Ints) -> Floats:
        here = work.destination[rows]
        there = work.origin[next_rows]
        return np.minimum(self.recovery_s(work, rows) + self.empty_s(here, there), self.practice_s(here, there))

    def is_at_depot(self, here: Ints, there: Ints, gap_s: Ints | Floats) -> Bools:
        """A long gap is spent at the depot, if there is one, and the time to go there and to recover."""
        by_depot_s = self.pull_in_s[here] + self.pull_out_s[there] + self.rules.least_recovery_s
        return self.has_depot[here] & (gap_s > LONGEST_STAND_S) & (gap_s >= by_depot_s)

    def spent_after(self, work: Workings, links: Ints) -> Spent:
        """Returns what follows each trip. After a vehicle's last, that is its pull-in."""
        here = work.destination
        there = work.origin[links]
        is_last = links < 0
        gap_s = np.where(is_last, 0, np.maximum(work.start_s[links] - work.end_s, 0))
        empty_s = np.minimum(np.nan_to_num(self.empty_s(here, there), posinf=0), gap_s)
        layover_s = np.maximum(np.minimum(gap_s, LONGEST_STAND_S) - empty_s, 0)
        is_at_depot = self.is_at_depot(here, there, gap_s) | (is_last & self.has_depot[here])
        by_depot_s = self.pull_in_s[here] + np.where(is_last, 0, self.pull_out_s[there])
        return Spent(np.where(is_at_depot, 0, layover_s), np.where(is_at_depot, by_depot_s, empty_s), is_at_depot)

    def _driving_s(self, here: Ints, there: Ints) -> Floats:
        north = self._lat[here] - self._lat[there]
        east = (self._lon[here] - self._lon[there]) * np.cos(np.radians(self._lat[here]))
        metres = np.nan_to_num(METRES_PER_DEGREE * np.hypot(north, east), nan=np.inf, posinf=np.inf)
        is_near = (metres <= SAME_PLACE_M) | (self._station[here] == self._station[there])
        return self._given.get(here, there, np.where(is_near, 0, metres / self.rules.empty_m_per_s))

    def _pools(self, practised: list[tuple[int, int]]) -> Ints:
        pool = self._kind.copy()
        for here, there in practised:
            if pool[here] != pool[there]:
                pool[pool == pool[there]] = pool[here]
        return pool


@lru_cache(maxsize=128)  # Each kind of day has rules of its own.
def turns_at(rules: TurnRules, terminals: tuple[Terminal, ...]) -> Turns:
    return Turns(rules, terminals)


def turn_faults(work: Workings, rules: TurnRules) -> list[TurnFault]:
    """Returns the turns in the blocks of these trips that have less time than the rules ask."""
    turns = turns_at(rules, work.terminals)
    links = work.links()
    rows = np.flatnonzero(links >= 0)
    gap_s = work.start_s[links[rows]] - work.end_s[rows]
    needed_s = turns.needed_s(work, rows, links[rows])
    driving_s = turns.empty_s(work.destination[rows], work.origin[links[rows]])
    return [
        TurnFault(
            "impossible" if gap_s[turn] < driving_s[turn] else "tight",
            int(rows[turn]),
            int(links[rows[turn]]),
            int(gap_s[turn]),
            float(needed_s[turn]),
        )
        for turn in np.flatnonzero(gap_s < needed_s)
    ]


def numbered(values: Iterable[Hashable]) -> Ints:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values], int)


def _given_runs(rules: TurnRules, places: list[Stop]) -> Iterator[tuple[tuple[int, int], int]]:
    at_stop = defaultdict(list)
    for place, stop in enumerate(places):
        at_stop[stop.stop_id].append(place)
    for (origin, destination), seconds in rules.empty_runs.items():
        yield from (((here, there), seconds) for here in at_stop[origin] for there in at_stop[destination])


def _practice_at(rules: TurnRules, terminals: tuple[Terminal, ...]) -> dict[tuple[int, int], int]:
    """A route that another feed lacks hands its turns on to that feed's routes of the same line."""
    routes = {each.route_id for each in terminals}
    at_stop = defaultdict(list)
    for number, each in enumerate(terminals):
        at_stop[each.line, each.stop.stop_id].append(number)
    by_route = {(each.route_id, each.stop.stop_id): [number] for number, each in enumerate(terminals)}

    def found(terminal: Terminal) -> list[int]:
        if terminal.route_id in routes:
            return by_route.get((terminal.route_id, terminal.stop.stop_id), [])
        return at_stop[terminal.line, terminal.stop.stop_id]

    slowest_first = sorted(rules.practice.items(), key=lambda turn: -turn[1])
    return {(here, there): gap_s for (a, b), gap_s in slowest_first for here in found(a) for there in found(b)}
