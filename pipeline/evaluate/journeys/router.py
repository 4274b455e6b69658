"""Routes a date's journeys, a block of destinations at a time and on all cores."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from syncline.basics.arrays import Floats, Ints, drawn, grouped, ranges, stable_order
from syncline.evaluate.journeys import kernel
from syncline.evaluate.journeys.access import Access, access_to
from syncline.evaluate.journeys.kernel import Loads, Order, Tastes, Work
from syncline.model.demand import Demand
from syncline.model.timetable import Platforms, Timetable

T = TypeVar("T")

MOST_CELLS = 8_000_000  # Hops times lanes, which sets a thread's memory.
MOST_WORKERS = 8
GOLDEN = 0.6180339887


class Flows(NamedTuple):
    """Riders on their ways."""

    walk_up: Floats  # By side and hour.
    sitting: Floats  # By hop: those who sit through the stop after it.
    batches: Ints  # Sorted keys, which `unpacked` spells out.
    riders: Floats

    def unpacked(self, which: Ints | slice = slice(None)) -> tuple[Ints, Ints, Ints, Ints]:
        """Of these batches: the hop, the side, the walk, and whether the onward run waits."""
        keys = self.batches[which]
        return *np.divmod(keys >> 15, len(self.walk_up)), *np.divmod(keys % 2**15, 2)


class Leg(NamedTuple):
    first_hop: int
    last_hop: int
    departure_s: int
    arrival_s: int


class _Block(NamedTuple):
    journeys: Ints
    rows: Ints
    order: Order
    work: Work
    scratch: tuple[Ints, Floats]


class Router:
    """Its methods take any timetable. Arrays have an entry for each of `rows`, unless other journeys are named."""

    def __init__(self, demand: Demand, tastes: Tastes) -> None:
        self.demand, self.tastes = demand, tastes
        self.rows = self.sample(0)  # The journeys that are scored.
        self._spare: dict[tuple[int, ...], list[Work]] = {}  # By shape. Fresh memory costs as much as a scan.
        self._access: dict[Platforms, Access] = {}

    def sample(self, draw: int) -> Ints:
        demand = self.demand
        return np.flatnonzero(np.isin(demand.destination, drawn(demand.chance, (0.5 + GOLDEN * draw) % 1)))

    def riders(self, rows: Ints) -> Floats:
        """A sampled journey also stands for those that are left out."""
        return self.demand.riders[rows] / self.demand.chance[self.demand.destination[rows]]

    def access(self, timetable: Timetable) -> Access:
        if timetable.platforms not in self._access:
            self._access[timetable.platforms] = access_to(timetable.platforms, self.demand.places)
        return self._access[timetable.platforms]

    def costs(self, timetable: Timetable) -> Floats:
        costs = np.empty(len(self.rows))

        def find(block: _Block) -> None:
            own = np.empty(len(block.rows))
            kernel.mean_costs(block.order, self.tastes, block.work, block.rows, own, *block.scratch)
            costs[block.journeys] = own

        self._blocks(timetable, self.rows, find)
        return costs

    def parts(self, timetable: Timetable) -> Floats:
        """Columns: seconds of riding, seconds of walking, changes, and the share of riders who find no way."""
        hops, ways, parts = timetable.hops, timetable.ways, np.empty((len(self.rows), 4))

        def find(block: _Block) -> None:
            own, after = np.zeros((len(block.rows) + 1, 4)), np.zeros((*block.work.aboard.shape, 4), np.float32)
            kernel.itemize(hops, ways, block.order, self.tastes, block.work, block.rows, own, after, *block.scratch)
            parts[block.journeys] = own[:-1]

        self._blocks(timetable, self.rows, find)
        return parts

    def flows(self, timetable: Timetable, rows: Ints, riders: Floats) -> Flows:
        size, sides = len(timetable.hops.call), int(timetable.legs.sides.max(initial=0)) + 1
        walk_up, sitting = np.zeros((sides, self.demand.hour.max(initial=0) + 1)), np.zeros(size)

        def find(block: _Block) -> Flows:
            room = 4 * size + 10_000
            loads = Loads(np.zeros_like(walk_up), np.zeros(size), np.empty((room, 3), np.int64), np.empty(room))
            given = timetable.hops, timetable.ways, timetable.legs, block.order, self.tastes, block.work, block.rows
            count = kernel.load(*given, riders[block.journeys], loads, *block.scratch)
            hop, side, walk = loads.batches[:count].T
            keys = ((hop * sides + side) << 15) + np.minimum(walk, 2**15 - 1)
            return Flows(loads.walk_up, np.cumsum(loads.sitting), keys, loads.riders[:count].copy())

        nobody = Flows(walk_up, sitting, np.empty(0, np.int64), np.empty(0))
        return summed([nobody, *self._blocks(timetable, rows, find)])

    def ways(self, timetable: Timetable, rows: Ints, start_s: Ints) -> list[list[Leg]]:
        """The legs of riders who set out at these times, if every run is on time."""

        def find(block: _Block) -> None:
            for index, (origin, lane, *_) in zip(block.journeys, block.rows, strict=True):
                found[index] += self._legs(timetable, block, origin, lane, int(start_s[index]))

        found: list[list[Leg]] = [[] for _ in rows]
        self._blocks(timetable, rows, find)
        return found

    def is_destination(self, timetable: Timetable, row: int, hop: int) -> bool:
        access = self.access(timetable)
        return timetable.hops.alights_at[hop] in access.platform[access.place == self.demand.destination[row]]

    def _legs(self, timetable: Timetable, block: _Block, origin: int, lane: int, time_s: int) -> Iterator[Leg]:
        order, work, hops, ways = block.order, block.work, timetable.hops, timetable.ways
        starts = order.starts[order.starts_from[origin] : order.starts_from[origin + 1]]
        if not len(starts := starts[order.departure_s[starts] >= time_s]):
            return
        costs = work.aboard[starts, lane] + self.tastes.wait * (order.departure_s[starts] - time_s)
        hop = starts[np.argmax(costs <= costs.min() + kernel.TIE_S)]
        while costs.min() < self.tastes.no_way_s > work.aboard[hop, lane]:
            last = work.exit[hop, lane]
            yield Leg(int(hop), int(last), int(order.departure_s[hop]), int(order.arrival_s[last]))
            walks = ways.walks[ways.walks_from[hops.alights_at[last]] : ways.walks_from[hops.alights_at[last] + 1]]
            if (choice := work.choice[last, lane]) < 0:
                return
            if choice >= len(walks):
                hop = ways.links[ways.links_from[last] + choice - len(walks), 0]
                continue
            first, end = order.slots_from[walks[choice, 0] :][:2]
            slot = first + np.searchsorted(order.slot_s[first:end], order.arrival_s[last] + walks[choice, 1])
            if slot == end:
                return
            hop = work.take[slot, lane]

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
                work.arrived[access.platform[access.place == place], lane] = 0
            work.is_goal[:] = ~work.arrived.all(1)
            kernel.scan(timetable.hops, timetable.ways, order, self.tastes, work)
            # Rows of one origin and hour read the same hops, so they go together while those are in the cache.
            own = own[np.argsort(demand.origin[rows[own]] * 128 + demand.hour[rows[own]], kind="stable")]
            origin, hour, start_s, end_s = (
                each[rows[own]] for each in (demand.origin, demand.hour, demand.start_s, demand.end_s)
            )
            listed = np.column_stack([origin, goal[own] - first, hour, end_s - start_s])
            found = find(_Block(own, listed, order, work, (np.empty(3600, np.int64), np.empty(3600))))
            spare.append(work)
            return found

        with ThreadPoolExecutor(workers) as pool:
            return list(pool.map(route, firsts))


def _in_order(timetable: Timetable, access: Access, places: int) -> Order:
    hops = timetable.hops
    by_departure = stable_order(hops.departure_s)
    leaving = by_departure[hops.boards_at[by_departure] >= 0]
    by_platform, slots_from = grouped(hops.boards_at[leaving], len(timetable.ways.walks_from) - 1)
    slots, sizes = leaving[by_platform], np.diff(slots_from)[access.platform]
    starts, place = slots[ranges(slots_from[access.platform], sizes)], np.repeat(access.place, sizes)
    starts = starts[np.argsort((place << 32) + hops.departure_s[starts], kind="stable")]
    by_slot = slots_from, hops.departure_s[slots], hops.departure_variance[slots]
    by_start = np.searchsorted(place, np.arange(places + 1)), starts, hops.departure_s[starts]
    return Order(hops.departure_s, hops.arrival_s, by_departure, *by_slot, *by_start)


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
        np.sum([share * each.sitting for each, share in scaled], axis=0),
        keys,
        np.bincount(batch, np.concatenate([share * each.riders for each, share in scaled]), len(keys)).astype(float),
    )
