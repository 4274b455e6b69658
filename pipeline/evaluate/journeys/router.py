"""Routes a date's journeys, a block of destinations at a time and on all cores."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from typing import NamedTuple, TypeVar

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints, drawn, grouped, ranges, stable_order
from syncline.basics.cores import usable_cores
from syncline.basics.stopping import heed
from syncline.basics.times import HOUR, LATEST
from syncline.basics.vectors import WIDTH
from syncline.evaluate.journeys import kernel
from syncline.evaluate.journeys.access import Access, access_to
from syncline.evaluate.journeys.kernel import CLOSES, LANE, ON_FOOT, OPENS, ORIGIN, Order, Rests, Tally, Tastes, Work
from syncline.evaluate.journeys.layout import WHOLE_DAY, Memory, Window, in_order
from syncline.evaluate.journeys.loads import Loads
from syncline.model.demand import Demand
from syncline.model.stops import Stops
from syncline.model.timetable import Timetable
from syncline.model.transfers import time_key

T = TypeVar("T")
Item = TypeVar("Item")

MOST_CELLS = 24_000_000  # Hops times lanes, which sets a thread's memory: 8 bytes each for costs, and 18 with ways.
MOST_LANES = 256
PARCELS = 200_000  # Where flows need not be exact, riders are loaded in about this many groups.
FEWEST_PARCELLED = 100_000  # Fewer journeys are quick to load exactly.
A_TRACE_OF_RIDERS = 1e-20
MOST_WORKERS = 8
MOST_LEGS = 10
LONGEST_SHARE = 0.75  # Nobody sets out on a way that costs this share of having none.
EARLY_S = 300  # Nor earlier than this before the first.
GOLDEN = 0.6180339887

_thread = threading.local()


class Flows(NamedTuple):
    """Riders on their ways."""

    walk_up: Floats  # By side and hour.
    boarding: Floats  # By hop.
    sitting: Floats  # By hop: those who sit through the stop after it.
    batches: Ints  # Sorted keys, which `unpacked` spells out.
    riders: Floats

    def unpacked(self, which: Ints | slice = slice(None)) -> tuple[Ints, Ints, Ints, Ints]:
        """Of these batches: the hop, the side, the walk, and whether the onward run waits."""
        place, walk = np.divmod(self.batches[which], 1 << kernel.WALK_BITS)
        hop, side = np.divmod(place, len(self.walk_up))
        return hop, side, walk // 2, walk % 2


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


class _Rows(NamedTuple):
    """The journeys to one block of destinations, as the kernel reads them."""

    journeys: Ints
    rows: Ints
    goals: Ints


class _Block(NamedTuple):
    journeys: Ints
    rows: Ints
    order: Order
    work: Work
    scratch: tuple[Ints, Floats]


class Survey(NamedTuple):
    """All that the router knows of some journeys on one timetable."""

    parts: Floats  # Columns: seconds of riding and of walking, changes, the share with no way, seconds at home.
    flows: list[Flows]


class Router:
    """Its methods take any timetable. Arrays have an entry for each of `rows`, unless other journeys are named."""

    def __init__(self, demand: Demand, tastes: Tastes) -> None:
        self.demand = demand
        self.tastes = tastes
        self.given = demand  # As it came, whatever is changed later.
        part = demand.parts()
        self._series = demand.origin * (part.max(initial=0) + 1) + part
        self.rows = self.sample(0)  # The journeys that are scored.
        self._memory = Memory.shared()
        self._listed: dict[tuple[Stops, int, int], list[_Rows]] = {}
        self._access: dict[Stops, Access] = {}

    def changed(self, demand: Demand | None = None, tastes: Tastes | None = None) -> "Router":
        """For the same journeys, so it shares this one's walks to the stops."""
        other = copy(self)
        other.demand = demand or self.demand
        other.tastes = tastes or self.tastes
        other._listed = {}
        return other

    def sample(self, draw: int) -> Ints:
        demand = self.demand
        if draw and not ((demand.chance > 0) & (demand.chance < 1)).any():
            return self.rows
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
            costs[block.journeys] = self._costs(block, block.rows)

        self._blocks(timetable, self.rows, find, with_ways=False)
        return costs

    def served(self, timetable: Timetable) -> tuple[Ints, Ints, Floats]:
        """The part of its hour in which each journey can be made, its pair's first and last way, and its cost then.

        Nobody sets out before the first way or after the last, or on one that takes hours.
        """
        spans, ends_s = np.empty((2, len(self.rows), 2), np.int64)
        costs = np.empty(len(self.rows))

        def find(block: _Block) -> None:
            ends = self._ends(timetable, block)
            ends_s[block.journeys] = ends
            rows = block.rows.copy()
            rows[:, OPENS] = np.maximum(rows[:, OPENS], ends[:, 0] - min(self.tastes.at_stop_s, EARLY_S))
            rows[:, CLOSES] = np.minimum(rows[:, CLOSES], ends[:, 1])
            rows[:, OPENS : CLOSES + 1] = spans[block.journeys] = self._spans(block, rows, self._longest_s)
            costs[block.journeys] = self._costs(block, rows)

        self._blocks(timetable, self.rows, find, with_ways=False)
        return spans, ends_s, costs

    def served_s(self, timetable: Timetable, rows: Ints) -> Floats:
        """Returns for how many seconds of its span each of these journeys can be made, other than on foot."""
        served_s = np.empty(len(rows))

        def find(block: _Block) -> None:
            spans = self._spans(block, block.rows, self.tastes.no_way_s)
            served_s[block.journeys] = spans[:, 1] - spans[:, 0]

        self._blocks(timetable, rows, find, with_ways=False, window=_window_since(timetable, self.demand.start_s[rows]))
        return served_s

    def ends(self, timetable: Timetable) -> Ints:
        """Columns: when to set out for the day's first way and its last. With no way, the last is lower."""
        ends_s = np.empty((len(self.rows), 2), np.int64)

        def find(block: _Block) -> None:
            ends_s[block.journeys] = self._ends(timetable, block)

        self._blocks(timetable, self.rows, find, with_ways=False)
        return ends_s

    def survey(self, timetable: Timetable, weights: list[Floats], is_asked: Bools) -> Survey:
        """With the flows of each of these numbers of riders, of which the first is not negative.

        Only the journeys that are asked for have parts and flows.
        """
        parts = np.zeros((len(self.rows), 5))
        further = [(riders, _parcel(riders)) for riders in weights[1:]]
        if not is_asked.any():
            return Survey(parts, [self._nobody(timetable)] * len(weights))
        window = _window_since(timetable, self.demand.hour[self.rows[is_asked]] * HOUR)

        def find(block: _Block) -> list[Flows]:
            if not (asked := is_asked[block.journeys]).any():
                return []
            block, work = block._replace(journeys=block.journeys[asked], rows=block.rows[asked]), block.work
            others = [self._loaded(timetable, block, riders[block.journeys], each) for riders, each in further]
            first = self._loaded(timetable, block, weights[0][block.journeys] + A_TRACE_OF_RIDERS)
            rests = Rests(work.off.view(np.int32), np.zeros((np.count_nonzero(work.off) + 1, 4), np.float32))
            kernel.itemize_changes(timetable.ways, block.order, self.tastes, work, rests)
            own = np.zeros((len(block.rows), 5))
            kernel.itemize_rows(block.order, self.tastes, work, block.rows, rests, own, *block.scratch)
            parts[block.journeys] = own
            return [first, *others]

        found = list(filter(None, self._blocks(timetable, self.rows, find, window=window)))
        flows = [summed([self._nobody(timetable), *(each[n] for each in found)]) for n in range(len(weights))]
        return Survey(parts, flows)

    def flows(self, timetable: Timetable, rows: Ints, riders: Floats, draw: int) -> Flows:
        """For a search, which needs no exact count of small groups. Each `draw` rounds them in its own way."""
        parcel = _parcel(riders)
        found = self._blocks(
            timetable, rows, lambda block: self._loaded(timetable, block, riders[block.journeys], parcel, GOLDEN * draw)
        )
        return summed([self._nobody(timetable), *found])

    def loads(self, timetable: Timetable, riders: Floats) -> Loads:
        """Returns where these numbers of riders, one for each of `rows`, board and sit. It rounds nobody."""

        def find(block: _Block) -> Floats:
            flows = self._loaded(timetable, block, riders[block.journeys])
            return np.array([flows.boarding, flows.sitting])

        boarding, sitting = sum(self._blocks(timetable, self.rows, find), np.zeros((2, len(timetable.hops.call))))
        return Loads.of(timetable, boarding, sitting)

    def traces(self, timetable: Timetable, rows: Ints, start_s: Ints, until_s: float = math.inf) -> Traces:
        """Of riders who would like to leave at these times, and ride no later than `until_s`. Rows may repeat."""
        legs = np.full((len(rows), MOST_LEGS, 3), -1, np.int32)
        found = np.empty((len(rows), 4))

        def find(block: _Block) -> None:
            own = block.rows.copy()
            own_legs = legs[block.journeys]
            own_found = found[block.journeys]
            own[:, OPENS] = start_s[block.journeys]
            kernel.trace(timetable.ways, block.order, self.tastes, block.work, own, own_legs, own_found)
            legs[block.journeys] = own_legs
            found[block.journeys] = own_found

        self._blocks(timetable, rows, find, window=_window_since(timetable, start_s)._replace(until_s=until_s))
        return Traces(legs[:, : max(np.count_nonzero((legs[:, :, 0] >= 0).any(0)), 2)], *found.T)

    @property
    def _longest_s(self) -> float:
        return LONGEST_SHARE * self.tastes.no_way_s

    def _costs(self, block: _Block, rows: Ints) -> Floats:
        kernel.mean_costs(block.order, self.tastes, block.work, rows, found := np.empty(len(rows)))
        return found

    def _spans(self, block: _Block, rows: Ints, most_cost_s: float) -> Ints:
        rows = rows.copy()
        rows[:, ON_FOOT] = most_cost_s
        spans = np.empty((len(rows), 2))
        kernel.spans_served(block.order, self.tastes, block.work, rows, spans, *block.scratch)
        return np.rint(spans).astype(np.int64)

    def _ends(self, timetable: Timetable, block: _Block) -> Ints:
        lanes = block.work.aboard.shape[1]
        is_own_day = timetable.published.is_own_day[block.order.hop]
        occurs = np.bincount(keys := block.rows[:, ORIGIN] * lanes + block.rows[:, LANE]) > 0
        pairs = np.column_stack(np.divmod(np.flatnonzero(occurs), lanes))
        kernel.first_and_last(block.order, block.work, is_own_day, self._longest_s, pairs, found := 0 * pairs)
        return found[(np.cumsum(occurs) - 1)[keys]]

    def _nobody(self, timetable: Timetable) -> Flows:
        size = len(timetable.hops.call)
        sides = int(timetable.legs.sides.max(initial=0)) + 1
        walk_up = np.zeros((sides, self.demand.hour.max(initial=0) + 1))
        return Flows(walk_up, np.zeros(size), np.zeros(size), np.empty(0, np.int64), np.empty(0))

    def _loaded(
        self, timetable: Timetable, block: _Block, riders: Floats, parcel: float = 0.0, luck: float = 0.0
    ) -> Flows:
        room = 8 * len(timetable.hops.call) + 10_000
        empty = self._nobody(timetable)
        latest = np.full(len(empty.walk_up), -1)
        tally = Tally(*empty[:3], np.empty(room, np.int64), np.empty(room), latest, parcel, luck)
        block.work.off.fill(0)
        scanned = timetable.legs, block.order, self.tastes, block.work
        kernel.load_first_legs(*scanned, block.rows, riders, tally, *block.scratch)
        count = kernel.load_changes(timetable.ways, *scanned, tally)
        rank = block.order.rank
        boarding = np.where(rank >= 0, tally.boarding[rank], 0)
        sitting = np.cumsum(np.where(rank >= 0, tally.sitting[rank], 0))
        return Flows(tally.walk_up, boarding, sitting, tally.batches[:count].copy(), tally.riders[:count].copy())

    def _in_blocks(self, timetable: Timetable, rows: Ints, most_lanes: int, multiple: int) -> list[_Rows]:
        demand = self.demand
        access = self.access(timetable)
        goals, goal = np.unique(demand.destination[rows], return_inverse=True)
        blocks = multiple * math.ceil(len(goals) / (multiple * most_lanes))
        size = -(-len(goals) // blocks)
        found = []
        for first in range(0, len(goals), size):
            own = np.arange(*np.searchsorted(goal, [first, first + size]))
            own = own[stable_order(self._series[rows[own]] * 128 + demand.hour[rows[own]])]
            origin, start_s, end_s, hour = (
                each[rows[own]] for each in (demand.origin, demand.start_s, demand.end_s, demand.hour)
            )
            on_foot_s = access.on_foot_s(origin, goals[goal[own]])
            listed = np.column_stack(
                [origin, goal[own] - first, start_s, end_s, on_foot_s, hour, self._series[rows[own]]]
            )
            found.append(_Rows(own, listed, goals[first : first + size]))
        return found

    def _blocks(
        self,
        timetable: Timetable,
        rows: Ints,
        find: Callable[[_Block], T],
        with_ways: bool = True,
        window: Window = WHOLE_DAY,
    ) -> list[T]:
        """Scans for each block of the rows' destinations, and gives what `find` makes of it, in their order."""
        if not len(rows):
            return []
        access = self.access(timetable)
        is_alone = getattr(_thread, "is_alone", False)
        fewest_vectors = 2 if is_alone and not with_ways else 1  # Costs alone take less than half of the memory.
        vectors = max(MOST_CELLS // max(len(timetable.hops.call), 1) // WIDTH, fewest_vectors)
        most_lanes = min(vectors * WIDTH, MOST_LANES)
        # Blocks come in pairs, for two cores. Their number affects rounding, so it must not depend on the machine.
        multiple = 1 if is_alone else 2
        if rows is not self.rows:
            blocks = self._in_blocks(timetable, rows, most_lanes, multiple)
        elif not (blocks := self._listed.get((timetable.stops, most_lanes, multiple), [])):
            blocks = self._in_blocks(timetable, rows, most_lanes, multiple)
            self._listed[timetable.stops, most_lanes, multiple] = blocks
        order = in_order(timetable, access, len(self.demand.places), window)
        lanes = -(-len(blocks[0].goals) // WIDTH) * WIDTH

        def route(block: _Rows) -> T:
            heed()
            with self._memory.borrowed(len(order.slots_from) - 1, len(order.hop), lanes, with_ways) as work:
                work.arrived[:] = self.tastes.no_way_s
                firsts, ends = np.searchsorted(access.place, [block.goals, block.goals + 1])
                near = ranges(firsts, ends - firsts)
                lane = np.repeat(np.arange(len(firsts)), ends - firsts)
                work.arrived[access.platform[near], lane] = access.walk_s[near]
                work.is_goal[:] = work.arrived.min(1) < self.tastes.no_way_s
                kernel.scan(timetable.ways, order, self.tastes, work, with_ways)
                heed()
                return find(_Block(block.journeys, block.rows, order, work, (np.empty(3600, np.int64), np.empty(3600))))

        if is_alone:
            return list(map(route, blocks))
        with ThreadPoolExecutor(min(usable_cores(), len(blocks), MOST_WORKERS)) as pool:
            return list(pool.map(route, blocks))


def side_by_side(route: Callable[[Item], T], items: Sequence[Item]) -> Iterator[T]:
    """Does several routings at once, each on one core.

    That is quicker than one after another on all cores, since a scan has much work that every block must repeat.
    """
    workers = min(usable_cores(), MOST_WORKERS)
    with ThreadPoolExecutor(workers, initializer=setattr, initargs=(_thread, "is_alone", len(items) > 1)) as pool:
        yield from pool.map(route, items)


def _window_since(timetable: Timetable, start_s: Ints) -> Window:
    """Nobody takes a hop that left before they set out, unless it is very late."""
    spread_s = math.sqrt(timetable.hops.arrival_variance.max() + timetable.hops.departure_variance.max())
    return Window(start_s.min(initial=LATEST) - 3 * math.ceil(spread_s))


def _parcel(riders: Floats) -> float:
    return float(np.abs(riders).sum()) / PARCELS if np.count_nonzero(riders) >= FEWEST_PARCELLED else 0.0


def side_departures(timetable: Timetable, sides: Ints, shifts: Ints | None = None) -> tuple[Ints, Ints, Ints]:
    """The hops that leave these sides, by side and departure: their sides' places, themselves, and their times."""
    hops = timetable.hops
    legs = timetable.legs
    members = np.flatnonzero(np.isin(legs.member_side, sides))
    by_call, starts = grouped(hops.call, len(legs.sides_from))
    sizes = np.diff(starts)[legs.member_call[members]]
    hop = by_call[ranges(starts[legs.member_call[members]], sizes)]
    side = np.repeat(np.searchsorted(sides, legs.member_side[members]), sizes)
    time_s = hops.departure_s[hop] + (0 if shifts is None else shifts[hops.section[hop]])
    order = np.argsort(time_key(side, time_s), kind="stable")
    return side[order], hop[order], time_s[order]


def next_departures(timetable: Timetable, side: Ints, ready_s: Ints) -> Ints:
    """Returns the first hop that leaves each side at its time or later; failing any, the side's last."""
    sides, number = np.unique(side, return_inverse=True)
    of_hop, hop, time_s = side_departures(timetable, sides)
    first = np.searchsorted(time_key(of_hop, time_s), time_key(number, ready_s))
    return hop[np.minimum(first, np.searchsorted(of_hop, number, side="right") - 1)]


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
