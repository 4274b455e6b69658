"""Routes a date's journeys, a block of destinations at a time and on all cores."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from syncline.arrays import Floats, Ints, drawn, grouped, ranges, stable_order
from syncline.evaluate.journeys import kernel
from syncline.evaluate.journeys.kernel import Clock, Loads, Weights, Work
from syncline.model.network import Network
from syncline.settings.model import JourneySettings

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


class Leg(NamedTuple):
    first_hop: int
    last_hop: int
    departure_s: int
    arrival_s: int


class _Block(NamedTuple):
    journeys: Ints
    rows: Ints
    clock: Clock
    work: Work
    scratch: tuple[Ints, Floats]


class Router:
    def __init__(self, network: Network, settings: JourneySettings) -> None:
        self.network, self.sides = network, int(network.legs.sides.max(initial=0)) + 1
        self.weights = Weights(float(settings.wait_weight), float(settings.change_penalty_s), float(settings.no_way_s))
        self.rows = self.sample(0)  # The journeys that are scored.
        self._spare: dict[int, list[Work]] = {}  # By lanes. Fresh memory costs as much as a scan.
        self._platforms = len(network.ways.walks_from) - 1

    def sample(self, draw: int) -> Ints:
        journeys = self.network.journeys
        return np.flatnonzero(np.isin(journeys.destination, drawn(journeys.chance, (0.5 + GOLDEN * draw) % 1)))

    def riders(self, rows: Ints) -> Floats:
        """A sampled journey also stands for those that are left out."""
        journeys = self.network.journeys
        return journeys.riders[rows] / journeys.chance[journeys.destination[rows]]

    def costs(self, shifts: Ints) -> Floats:
        costs = np.empty(len(self.rows))

        def find(block: _Block) -> None:
            own = np.empty(len(block.rows))
            kernel.mean_costs(block.clock, self.weights, block.work, block.rows, own, *block.scratch)
            costs[block.journeys] = own

        self._blocks(shifts, self.rows, find)
        return costs

    def parts(self, shifts: Ints) -> Floats:
        """Columns: seconds of riding, seconds of walking, changes, and the share of riders who find no way."""
        hops, ways, parts = self.network.hops, self.network.ways, np.empty((len(self.rows), 4))

        def find(block: _Block) -> None:
            own, after = np.zeros((len(block.rows) + 1, 4)), np.zeros((*block.work.aboard.shape, 4), np.float32)
            kernel.itemize(hops, ways, block.clock, self.weights, block.work, block.rows, own, after, *block.scratch)
            parts[block.journeys] = own[:-1]

        self._blocks(shifts, self.rows, find)
        return parts

    def flows(self, shifts: Ints, rows: Ints, riders: Floats) -> Flows:
        network, size = self.network, len(self.network.hops.call)
        walk_up, sitting = np.zeros((self.sides, network.journeys.hour.max(initial=0) + 1)), np.zeros(size)

        def find(block: _Block) -> Flows:
            room = 4 * size + 10_000
            loads = Loads(np.zeros_like(walk_up), np.zeros(size), np.empty((room, 3), np.int64), np.empty(room))
            given = network.hops, network.ways, network.legs, block.clock, self.weights, block.work, block.rows
            count = kernel.load(*given, riders[block.journeys], loads, *block.scratch)
            hop, side, walk = loads.batches[:count].T
            keys = ((hop * self.sides + side) << 15) + np.minimum(walk, 2**15 - 1)
            return Flows(loads.walk_up, np.cumsum(loads.sitting), keys, loads.riders[:count].copy())

        return summed([Flows(walk_up, sitting, np.empty(0, np.int64), np.empty(0)), *self._blocks(shifts, rows, find)])

    def unpacked(self, keys: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """The hop, the side, the walk, and whether the onward run waits."""
        return *np.divmod(keys >> 15, self.sides), *np.divmod(keys % 2**15, 2)

    def ways(self, shifts: Ints, rows: Ints, start_s: Ints) -> list[list[Leg]]:
        """The legs of riders who set out at these times, if every run is on time."""

        def find(block: _Block) -> None:
            for index, (origin, lane, *_) in zip(block.journeys, block.rows, strict=True):
                found[index] += self._legs(block, origin, lane, int(start_s[index]))

        found: list[list[Leg]] = [[] for _ in rows]
        self._blocks(shifts, rows, find)
        return found

    def is_destination(self, row: int, hop: int) -> bool:
        places = self.network.places
        return (
            self.network.hops.alights_at[hop] in places.platform[places.place == self.network.journeys.destination[row]]
        )

    def _legs(self, block: _Block, origin: int, lane: int, time_s: int) -> Iterator[Leg]:
        clock, work, hops, ways = block.clock, block.work, self.network.hops, self.network.ways
        starts = clock.starts[clock.starts_from[origin] : clock.starts_from[origin + 1]]
        if not len(starts := starts[clock.departure_s[starts] >= time_s]):
            return
        costs = work.aboard[starts, lane] + self.weights.wait * (clock.departure_s[starts] - time_s)
        hop = starts[np.argmax(costs <= costs.min() + kernel.TIE_S)]
        while costs.min() < self.weights.no_way_s > work.aboard[hop, lane]:
            last = work.exit[hop, lane]
            yield Leg(int(hop), int(last), int(clock.departure_s[hop]), int(clock.arrival_s[last]))
            walks = ways.walks[ways.walks_from[hops.alights_at[last]] : ways.walks_from[hops.alights_at[last] + 1]]
            if (choice := work.choice[last, lane]) < 0:
                return
            if choice >= len(walks):
                hop = ways.links[ways.links_from[last] + choice - len(walks), 0]
                continue
            first, end = clock.slots_from[walks[choice, 0] :][:2]
            if (
                slot := first + np.searchsorted(clock.slot_s[first:end], clock.arrival_s[last] + walks[choice, 1])
            ) == end:
                return
            hop = work.take[slot, lane]

    def _blocks(self, shifts: Ints, rows: Ints, find: Callable[[_Block], T]) -> list[T]:
        """Scans for each block of the rows' destinations, and gives what `find` makes of it, in their order."""
        network, journeys = self.network, self.network.journeys
        goals, goal = np.unique(journeys.destination[rows], return_inverse=True)
        if not len(goals):
            return []
        widest = max(min(32, MOST_CELLS // max(len(network.hops.call), 1) // 8 * 8), 8)
        blocks = 2 * -(-len(goals) // (2 * widest))  # An even number keeps two cores busy.
        lanes, clock = 8 * -(-len(goals) // (8 * blocks)), self._clock(shifts)
        firsts, workers = range(0, len(goals), lanes), min(os.cpu_count() or 1, blocks, MOST_WORKERS)
        spare = self._spare.setdefault(lanes, [])

        def route(first: int) -> T:
            try:
                work = spare.pop()
            except IndexError:
                work = self._work(clock, lanes)
            own = np.arange(*np.searchsorted(goal, [first, first + lanes]))
            work.arrived[:] = self.weights.no_way_s
            for lane, place in enumerate(goals[first : first + lanes]):
                work.arrived[network.places.platform[network.places.place == place], lane] = 0
            work.is_goal[:] = ~work.arrived.all(1)
            kernel.scan(network.hops, network.ways, clock, self.weights, work)
            # Rows of one origin and hour read the same hops, so they go together while those are in the cache.
            own = own[np.argsort(journeys.origin[rows[own]] * 128 + journeys.hour[rows[own]], kind="stable")]
            origin, hour, length_s = (each[rows[own]] for each in (journeys.origin, journeys.hour, journeys.length_s))
            listed = np.column_stack([origin, goal[own] - first, hour, length_s])
            found = find(_Block(own, listed, clock, work, (np.empty(3600, np.int64), np.empty(3600))))
            spare.append(work)
            return found

        with ThreadPoolExecutor(workers) as pool:
            return list(pool.map(route, firsts))

    def _clock(self, shifts: Ints) -> Clock:
        hops, places = self.network.hops, self.network.places
        departure_s, arrival_s = hops.departure_s + shifts[hops.section], hops.arrival_s + shifts[hops.section]
        order = stable_order(departure_s)
        leaving = order[hops.boards_at[order] >= 0]
        by_platform, slots_from = grouped(hops.boards_at[leaving], self._platforms)
        slots, sizes = leaving[by_platform], np.diff(slots_from)[places.platform]
        starts, place = slots[ranges(slots_from[places.platform], sizes)], np.repeat(places.place, sizes)
        starts = starts[np.argsort((place << 32) + departure_s[starts], kind="stable")]
        starts_from = np.searchsorted(place, np.arange(len(self.network.journeys.chance) + 1))
        by_slot = departure_s[slots], hops.departure_variance[slots]
        return Clock(departure_s, arrival_s, order, slots_from, *by_slot, starts_from, starts, departure_s[starts])

    def _work(self, clock: Clock, lanes: int) -> Work:
        hops, slots = len(clock.order), len(clock.slot_s)
        return Work(
            np.empty((self._platforms, lanes), np.float32),
            np.empty(self._platforms, bool),
            np.empty((hops, lanes), np.float32),
            np.empty((hops, lanes), np.int32),
            np.empty((hops, lanes), np.int32),
            np.empty((slots, lanes), np.float32),
            np.empty((slots, lanes), np.int32),
            np.empty(self._platforms, np.int64),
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
