"""Routes a date's journeys, a block of destinations at a time and on all cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from typing import NamedTuple, TypeVar

import numpy as np

from syncline.basics.arrays import Floats, Ints, drawn, grouped, ranges, stable_order
from syncline.evaluate.journeys import kernel
from syncline.evaluate.journeys.access import Access, access_to
from syncline.evaluate.journeys.kernel import CLOSES, ON_FOOT, OPENS, Loads, Order, Tastes, Work
from syncline.model.demand import Demand
from syncline.model.stops import Stops
from syncline.model.timetable import Timetable
from syncline.model.transfers import time_key

T = TypeVar("T")

MOST_CELLS = 8_000_000  # Hops times lanes, which sets a thread's memory.
MOST_WORKERS = 8
MOST_LEGS = 10
LONGEST_SHARE = 0.75  # Nobody sets out on a way that costs this share of having none.
EARLY_S = 300  # Nor earlier than this before the first.
GOLDEN = 0.6180339887


class Flows(NamedTuple):
    """Riders on their ways."""

    walk_up: Floats  # By side and hour.
    boarding: Floats  # By hop.
    sitting: Floats  # By hop: those who sit through the stop after it.
    batches: Ints  # Sorted keys, which `unpacked` spells out.
    riders: Floats

    def unpacked(self, which: Ints | slice = slice(None)) -> tuple[Ints, Ints, Ints, Ints]:
        """Of these batches: the hop, the side, the walk, and whether the onward run waits."""
        keys = self.batches[which]
        return *np.divmod(keys >> 15, len(self.walk_up)), *np.divmod(keys % 2**15, 2)


class Traces(NamedTuple):
    """Single riders' ways, with every run on time. Their costs allow for lateness."""

    legs: kernel.Choices  # By rider and leg: its first hop, its last, and the walk to it. Hops of unused legs are -1.
    cost_s: Floats
    aboard_s: Floats  # The cost from the first boarding on.
    leaves_s: Floats
    arrives_s: Floats  # Not a number for those who have no way.

    def way(self, rider: int) -> list[list[int]]:
        """The first and last hop of each leg."""
        return [leg[:2] for leg in self.legs[rider].tolist() if leg[0] >= 0] * bool(np.isfinite(self.arrives_s[rider]))


class _Block(NamedTuple):
    journeys: Ints
    rows: Ints
    order: Order
    work: Work
    scratch: tuple[Ints, Floats]


class Survey(NamedTuple):
    """All that the router knows of some journeys on one timetable."""

    parts: Floats  # Columns: seconds of riding and of walking, changes, the share with no way, seconds at home.
    ends_s: Ints  # Columns: when to set out for the day's first way and its last. With no way, the last is lower.
    flows: list[Flows]


class Router:
    """Its methods take any timetable. Arrays have an entry for each of `rows`, unless other journeys are named."""

    def __init__(self, demand: Demand, tastes: Tastes) -> None:
        self.demand, self.tastes = demand, tastes
        self.rows = self.sample(0)  # The journeys that are scored.
        self._spare: dict[tuple[int, ...], list[Work]] = {}  # By shape. Fresh memory costs as much as a scan.
        self._access: dict[Stops, Access] = {}

    def changed(self, demand: Demand | None = None, tastes: Tastes | None = None) -> "Router":
        """For the same journeys, so it shares this one's memory."""
        other = copy(self)
        other.demand, other.tastes = demand or self.demand, tastes or self.tastes
        return other

    def sample(self, draw: int) -> Ints:
        demand = self.demand
        return np.flatnonzero(np.isin(demand.destination, drawn(demand.chance, (0.5 + GOLDEN * draw) % 1)))

    def riders(self, rows: Ints) -> Floats:
        """A sampled journey also stands for those that are left out."""
        return self.demand.riders[rows] / self.demand.chance[self.demand.destination[rows]]

    def access(self, timetable: Timetable) -> Access:
        if timetable.stops not in self._access:
            self._access[timetable.stops] = access_to(timetable.stops, self.demand.places)
        return self._access[timetable.stops]

    def costs(self, timetable: Timetable) -> Floats:
        costs = np.empty(len(self.rows))

        def find(block: _Block) -> None:
            costs[block.journeys] = self._costs(block, block.rows)[:, 0]

        self._blocks(timetable, self.rows, find)
        return costs

    def served(self, timetable: Timetable) -> tuple[Ints, Ints, Floats]:
        """The part of its hour in which each journey can be made, its pair's first and last way, and its cost then.

        Nobody sets out before the first way or after the last, or on one that takes hours.
        """
        spans, ends_s = np.empty((2, len(self.rows), 2), np.int64)
        costs = np.empty(len(self.rows))

        def find(block: _Block) -> None:
            rows, ends_s[block.journeys] = block.rows.copy(), (ends := self._ends(timetable, block))
            rows[:, OPENS] = np.maximum(rows[:, OPENS], ends[:, 0] - min(self.tastes.at_stop_s, EARLY_S))
            rows[:, CLOSES], rows[:, ON_FOOT] = np.minimum(rows[:, CLOSES], ends[:, 1]), self._longest_s
            rows[:, OPENS : CLOSES + 1] = spans[block.journeys] = np.rint(self._costs(block, rows)[:, 1:])
            rows[:, ON_FOOT] = block.rows[:, ON_FOOT]
            costs[block.journeys] = self._costs(block, rows)[:, 0]

        self._blocks(timetable, self.rows, find)
        return spans, ends_s, costs

    def survey(self, timetable: Timetable, weights: list[Floats]) -> Survey:
        """With the flows of each of these numbers of riders."""
        parts, ends_s = np.empty((len(self.rows), 5)), np.empty((len(self.rows), 2), np.int64)

        def find(block: _Block) -> list[Flows]:
            own, after = np.zeros((len(block.rows) + 1, 5)), np.zeros((*block.work.aboard.shape, 4), np.float32)
            given = timetable.hops, timetable.ways, block.order, self.tastes, block.work, block.rows
            kernel.itemize(*given, own, after, *block.scratch)
            parts[block.journeys], ends_s[block.journeys] = own[:-1], self._ends(timetable, block)
            return [self._loaded(timetable, block, riders) for riders in weights]

        found = self._blocks(timetable, self.rows, find)
        flows = [summed([self._nobody(timetable), *(each[n] for each in found)]) for n in range(len(weights))]
        return Survey(parts, ends_s, flows)

    def flows(self, timetable: Timetable, rows: Ints, riders: Floats) -> Flows:
        found = self._blocks(timetable, rows, lambda block: self._loaded(timetable, block, riders))
        return summed([self._nobody(timetable), *found])

    def traces(self, timetable: Timetable, rows: Ints, start_s: Ints) -> Traces:
        """Of riders who would like to leave at these times. Rows may repeat, in order."""
        legs, found = np.full((len(rows), MOST_LEGS, 3), -1, np.int32), np.empty((len(rows), 4))

        def find(block: _Block) -> None:
            own, own_legs, own_found = block.rows.copy(), legs[block.journeys], found[block.journeys]
            own[:, OPENS] = start_s[block.journeys]
            kernel.trace(timetable.hops, timetable.ways, block.order, self.tastes, block.work, own, own_legs, own_found)
            legs[block.journeys], found[block.journeys] = own_legs, own_found

        self._blocks(timetable, rows, find)
        return Traces(legs[:, : max(np.count_nonzero((legs[:, :, 0] >= 0).any(0)), 2)], *found.T)

    @property
    def _longest_s(self) -> float:
        return LONGEST_SHARE * self.tastes.no_way_s

    def _costs(self, block: _Block, rows: Ints) -> Floats:
        kernel.mean_costs(block.order, self.tastes, block.work, rows, found := np.empty((len(rows), 3)), *block.scratch)
        return found

    def _ends(self, timetable: Timetable, block: _Block) -> Ints:
        found, is_own_day = (
            np.empty((len(block.rows) + len(block.work.trial), 2), np.int64),
            timetable.published.is_own_day,
        )
        kernel.first_and_last(block.order, block.work, is_own_day, self._longest_s, block.rows, found)
        return found[: len(block.rows)]

    def _nobody(self, timetable: Timetable) -> Flows:
        size, sides = len(timetable.hops.call), int(timetable.legs.sides.max(initial=0)) + 1
        walk_up = np.zeros((sides, self.demand.hour.max(initial=0) + 1))
        return Flows(walk_up, np.zeros(size), np.zeros(size), np.empty(0, np.int64), np.empty(0))

    def _loaded(self, timetable: Timetable, block: _Block, riders: Floats) -> Flows:
        room = 4 * len(timetable.hops.call) + 10_000
        loads = Loads(*self._nobody(timetable)[:3], np.empty((room, 3), np.int64), np.empty(room))
        given = timetable.hops, timetable.ways, timetable.legs, block.order, self.tastes, block.work, block.rows
        count = kernel.load(*given, riders[block.journeys], loads, *block.scratch)
        hop, side, walk = loads.batches[:count].T
        keys = ((hop * len(loads.walk_up) + side) << 15) + np.minimum(walk, 2**15 - 1)
        return Flows(loads.walk_up, loads.boarding, np.cumsum(loads.sitting), keys, loads.riders[:count].copy())

    def _blocks(self, timetable: Timetable, rows: Ints, find: Callable[[_Block], T]) -> list[T]:
        """Scans for each block of the rows' destinations, and gives what `find` makes of it, in their order."""
        demand, access = self.demand, self.access(timetable)
        goals, goal = np.unique(demand.destination[rows], return_inverse=True)
        if not len(goals):
            return []
        widest = max(min(32, MOST_CELLS // max(len(timetable.hops.call), 1) // 8 * 8), 8)
        blocks = 2 * -(-len(goals) // (2 * widest))  # An even number keeps two cores busy.
        lanes, order = 8 * -(-len(goals) // (8 * blocks)), _in_order(timetable, access, len(demand.places))
        firsts, workers = range(0, len(goals), lanes), min(os.cpu_count() or 1, blocks, MOST_WORKERS)
        shape = len(order.slots_from) - 1, len(order.by_departure), len(order.slot_s), lanes
        spare = self._spare.setdefault(shape, [])

        def route(first: int) -> T:
            try:
                work = spare.pop()
            except IndexError:
                work = _work(*shape)
            own = np.arange(*np.searchsorted(goal, [first, first + lanes]))
            work.arrived[:] = self.tastes.no_way_s
            for lane, place in enumerate(goals[first : first + lanes]):
                near = slice(*np.searchsorted(access.place, [place, place + 1]))
                work.arrived[access.platform[near], lane] = access.walk_s[near]
            work.is_goal[:] = work.arrived.min(1) < self.tastes.no_way_s
            kernel.scan(timetable.hops, timetable.ways, order, self.tastes, work)
            # Rows of one origin and hour read the same hops, so they go together while those are in the cache.
            own = own[np.argsort(demand.origin[rows[own]] * 128 + demand.hour[rows[own]], kind="stable")]
            origin, start_s, end_s = (each[rows[own]] for each in (demand.origin, demand.start_s, demand.end_s))
            on_foot_s = access.on_foot_s(origin, goals[goal[own]])
            listed = np.column_stack([origin, goal[own] - first, start_s, end_s, on_foot_s])
            found = find(_Block(own, listed, order, work, (np.empty(3600, np.int64), np.empty(3600))))
            spare.append(work)
            return found

        with ThreadPoolExecutor(workers) as pool:
            return list(pool.map(route, firsts))


def side_departures(timetable: Timetable, sides: Ints, shifts: Ints | None = None) -> tuple[Ints, Ints, Ints]:
    """The hops that leave these sides, by side and departure: their sides' places, themselves, and their times."""
    hops, legs = timetable.hops, timetable.legs
    members = np.flatnonzero(np.isin(legs.member_side, sides))
    by_call, starts = grouped(hops.call, len(legs.sides_from))
    sizes = np.diff(starts)[legs.member_call[members]]
    hop = by_call[ranges(starts[legs.member_call[members]], sizes)]
    side = np.repeat(np.searchsorted(sides, legs.member_side[members]), sizes)
    time_s = hops.departure_s[hop] + (0 if shifts is None else shifts[hops.section[hop]])
    order = np.argsort(time_key(side, time_s), kind="stable")
    return side[order], hop[order], time_s[order]


def _in_order(timetable: Timetable, access: Access, places: int) -> Order:
    hops = timetable.hops
    end_s = hops.arrival_s[~hops.goes_on][np.cumsum(~hops.goes_on) - ~hops.goes_on]  # Of each hop's run.
    turn = 4 * hops.departure_s + (hops.departure_s < end_s) + (hops.departure_s < hops.arrival_s)
    by_departure = stable_order(turn)
    leaving = by_departure[hops.boards_at[by_departure] >= 0]
    by_platform, slots_from = grouped(hops.boards_at[leaving], len(timetable.ways.walks_from) - 1)
    slots, sizes = leaving[by_platform], np.diff(slots_from)[access.platform]
    starts, place = slots[ranges(slots_from[access.platform], sizes)], np.repeat(access.place, sizes)
    start_s = hops.departure_s[starts] - np.repeat(access.walk_s, sizes)
    in_turn = np.argsort((place << 32) + start_s, kind="stable")
    by_slot = slots_from, hops.departure_s[slots], hops.departure_variance[slots]
    by_start = np.searchsorted(place, np.arange(places + 1)), starts[in_turn], start_s[in_turn]
    return Order(hops.departure_s, hops.arrival_s, turn, by_departure, *by_slot, *by_start)


def _work(platforms: int, hops: int, slots: int, lanes: int) -> Work:
    return Work(
        np.empty((platforms, lanes), np.float32),
        np.empty(platforms, bool),
        np.empty((hops, lanes), np.float32),
        np.empty((hops, lanes), np.int32),
        np.empty((hops, lanes), np.int32),
        np.empty((slots, lanes), np.float32),
        np.empty((slots, lanes), np.int32),
        np.empty(platforms, np.int64),
        np.empty(lanes, np.float32),
        np.empty(lanes, np.int32),
        np.empty(kernel.MOST_BRANCHES),
        np.zeros((hops, lanes), np.float32),
    )


def summed(flows: list[Flows], shares: list[float] | None = None) -> Flows:
    scaled = list(zip(flows, shares or [1.0] * len(flows), strict=True))
    keys, batch = np.unique(np.concatenate([each.batches for each in flows]), return_inverse=True)
    return Flows(
        np.sum([share * each.walk_up for each, share in scaled], axis=0),
        np.sum([share * each.boarding for each, share in scaled], axis=0),
        np.sum([share * each.sitting for each, share in scaled], axis=0),
        keys,
        np.bincount(batch, np.concatenate([share * each.riders for each, share in scaled]), len(keys)).astype(float),
    )
