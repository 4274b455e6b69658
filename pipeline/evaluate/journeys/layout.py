"""The arrays that the compiled router reads and writes."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar, NamedTuple
from weakref import WeakSet

import numpy as np

from syncline.basics.arrays import ranges, stable_order
from syncline.evaluate.journeys.access import Access
from syncline.evaluate.journeys.kernel import MOST_BRANCHES, Order, Work
from syncline.model.measured import trip_of_hops
from syncline.model.timetable import Timetable

HEADINGS = 1024  # With the times of four days, keys stay within 31 bits.
CACHE_LINE = 64  # Bytes. Memory starts on one, so that no vector of costs lies across two.


class Window(NamedTuple):
    since_s: float = -math.inf
    until_s: float = math.inf


WHOLE_DAY = Window()


def in_order(timetable: Timetable, access: Access, places: int, window: Window = WHOLE_DAY) -> Order:
    """Hops that leave outside the window are left out, and have the rank -1."""
    hops = timetable.hops
    platforms = len(timetable.ways.walks_from) - 1
    end_s = hops.arrival_s[~hops.goes_on][trip_of_hops(hops.goes_on)]  # Of each hop's run.
    turn = 4 * hops.departure_s + (hops.departure_s < end_s) + (hops.departure_s < hops.arrival_s)
    # Riders take the first of equally good trips that leave together, and their ids must not decide which that is.
    heading = (2 * timetable.runs.line + timetable.runs.direction) % HEADINGS
    keys = HEADINGS * turn + heading[timetable.published.run]
    if window == WHOLE_DAY:
        hop = stable_order(keys)
    else:
        hop = np.flatnonzero((hops.departure_s >= window.since_s) & (hops.departure_s < window.until_s))
        hop = hop[stable_order(keys[hop])]
    rank = np.full(len(turn), -1, np.int32)
    rank[hop] = np.arange(len(hop))

    def ranked(values: np.ndarray, kind: type = np.int32) -> np.ndarray:
        return values.astype(kind)[hop] if 2 * len(hop) > len(values) else values[hop].astype(kind)

    departure_s = ranked(hops.departure_s)
    boards_at = ranked(hops.boards_at)
    leaving = np.flatnonzero(boards_at >= 0)
    slots = leaving[stable_order(boards_at[leaving].astype(np.int64))].astype(np.int32)
    slots_from = np.append(0, np.cumsum(np.bincount(boards_at[leaving], minlength=platforms)))
    sizes = np.diff(slots_from)[access.platform]
    starts = slots[ranges(slots_from[access.platform], sizes)]
    place = np.repeat(access.place, sizes)
    walk_s = np.repeat(access.walk_s.astype(np.int32), sizes)
    start_s = departure_s[starts] - walk_s
    in_turn = np.argsort((place << 32) + start_s, kind="stable")
    # A slot's three numbers are read together, so they lie together.
    by_slot = np.column_stack(
        [slots, departure_s[slots], ranked(hops.departure_variance, np.float32)[slots].view(np.int32)]
    )
    return Order(
        hop=hop.astype(np.int32),
        rank=rank,
        departure_s=departure_s,
        arrival_s=ranked(hops.arrival_s),
        arrival_variance=ranked(hops.arrival_variance, np.float32),
        onward=ranked(np.where(hops.goes_on, np.roll(rank, -1), -1)),
        boards_at=boards_at,
        alights_at=ranked(hops.alights_at),
        links=ranked(np.diff(timetable.ways.links_from)),
        call=ranked(hops.call),
        turn=ranked(turn),
        slots_from=slots_from,
        slots=by_slot[:, 0],
        slot_s=by_slot[:, 1],
        slot_variance=by_slot[:, 2].view(np.float32),
        starts_from=np.searchsorted(place, np.arange(places + 1)),
        starts=starts[in_turn],
        start_s=start_s[in_turn],
        start_walk_s=walk_s[in_turn],
    )


class Memory:
    """Fresh memory costs as much as a scan, so all routers use the same again, for as long as any of them lives."""

    _shared: ClassVar[WeakSet["Memory"]] = WeakSet()

    def __init__(self) -> None:
        self._spare: list[np.ndarray] = []

    @classmethod
    def shared(cls) -> "Memory":
        cls._shared.add(memory := next(iter(cls._shared), None) or cls())
        return memory

    @contextmanager
    def borrowed(self, platforms: int, hops: int, lanes: int, with_ways: bool) -> Iterator[Work]:
        """One thread's working memory."""
        try:
            memory = self._spare.pop()
        except IndexError:
            memory = np.empty(0, np.uint8)
        ways = hops if with_ways else 0
        kinds = (np.float32, hops), (np.float32, hops), (np.int32, ways), (np.int32, ways), (np.int16, ways)
        ends = np.cumsum([rows * lanes * np.dtype(kind).itemsize for kind, rows in kinds])
        if len(memory) < ends[-1]:
            memory = _aligned_bytes(ends[-1])
        parts = np.split(memory, ends)[:-1]
        aboard, best, take, exit, choice = (
            part.view(kind).reshape(rows, lanes) for part, (kind, rows) in zip(parts, kinds, strict=True)
        )
        yield Work(
            arrived=np.empty((platforms, lanes), np.float32),
            is_goal=np.empty(platforms, bool),
            aboard=aboard,
            best=best,
            take=take,
            exit=exit,
            choice=choice,
            off=best,  # Only the scan needs `best`, and riders are loaded after it.
            top=np.empty(platforms, np.int64),
            listed=np.empty(lanes, np.int32),
            chances=np.empty(MOST_BRANCHES),
            sums=np.zeros((6, lanes)),
        )
        self._spare.append(memory)


def _aligned_bytes(size: int) -> np.ndarray:
    memory = np.empty(size + CACHE_LINE, np.uint8)
    return memory[-memory.ctypes.data % CACHE_LINE :]
