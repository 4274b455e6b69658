"""Links from trip to trip for the fewest vehicles, and among those for the least standing and empty running.

Each link saves a vehicle, so this is an assignment of trips' ends to trips' starts. It is exact for a pool of up to
`MOST_MATCHED` trips. In a larger one each line is matched alone, and then that many of the longest gaps together.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.vehicles.turns import LONGEST_STAND_S, Turns
from syncline.model.vehicles import Workings

MOST_MATCHED = 4500  # About a second, and 160 MB.
VEHICLE_S = 1e7  # More than a vehicle could ever waste.
OTHER_LINE_S = 0.01  # It only settles ties.
_ROWS_AT_ONCE = 48  # So that the work stays in the processor's cache.

# Changes in place the costs of links from some rows to others. A link that costs nothing or more is never made.
Preference = Callable[[Floats, Ints, Ints], None]


def cheapest_links(turns: Turns, work: Workings, kept: Ints | None = None, prefer: Preference | None = None) -> Ints:
    """Returns the row that follows each, or -1. The `kept` links stay, whether or not they can be driven."""
    links = np.full(len(work), -1) if kept is None else kept.copy()
    for pool in rows_by(turns.pool[work.origin]):
        open_ends = pool[links[pool] < 0]
        if len(open_ends) > MOST_MATCHED:
            for line in rows_by(turns.line[work.origin[pool]]):
                in_order = pool[line][np.argsort(work.start_s[pool[line]], kind="stable")]
                for rows in np.array_split(in_order, math.ceil(len(line) / MOST_MATCHED)):
                    _link(turns, work, rows, links, prefer)
            gap_s = np.where(links[open_ends] < 0, np.inf, work.start_s[links[open_ends]] - work.end_s[open_ends])
            longest_first = np.lexsort((work.end_s[open_ends], -gap_s))
            links[open_ends[longest_first[:MOST_MATCHED]]] = -1
        _link(turns, work, pool, links, prefer)
    return links


def rows_by(keys: Ints) -> Iterator[Ints]:
    order = np.argsort(keys, kind="stable")
    yield from filter(len, np.split(order, np.flatnonzero(np.diff(keys[order])) + 1))


def _link(turns: Turns, work: Workings, rows: Ints, links: Ints, prefer: Preference | None) -> None:
    """Adds links among those of these rows that lack one. Their order in `work` does not change the result."""
    ends = rows[links[rows] < 0]
    starts = rows[~np.isin(rows, links, kind="table")]
    ends = ends[np.lexsort((work.destination[ends], work.start_s[ends], work.end_s[ends]))][:MOST_MATCHED]
    starts = starts[np.lexsort((work.origin[starts], work.start_s[starts]))][-MOST_MATCHED:]
    recovery_s = turns.recovery_s(work, ends)
    arrivals = np.array([work.destination[ends], work.start_s[ends], work.end_s[ends], recovery_s], float)
    departures = np.array([work.origin[starts], work.start_s[starts]], float)
    if prefer:
        costs = _costs(turns, arrivals, departures)
        prefer(costs, ends, starts)
        first, second = _assigned(costs)
    else:
        first, second = _remembered(turns, arrivals.tobytes(), departures.tobytes())
    links[ends[first]] = starts[second]


@lru_cache(maxsize=512)
def _remembered(turns: Turns, arrivals: bytes, departures: bytes) -> tuple[Ints, Ints]:
    """An edit leaves most lines and pools as they were."""
    return _assigned(_costs(turns, np.frombuffer(arrivals).reshape(4, -1), np.frombuffer(departures).reshape(2, -1)))


def _assigned(costs: Floats) -> tuple[Ints, Ints]:
    from scipy.optimize import linear_sum_assignment  # A job that finds nothing to do starts faster without it.

    # The solver is up to ten times quicker if it finds a vehicle for one departure after another, in order of time.
    second, first = linear_sum_assignment(np.minimum(costs, 0, out=costs).T)
    is_made = costs[first, second] < 0
    return first[is_made], second[is_made]


def _costs(turns: Turns, arrivals: Floats, departures: Floats) -> Floats:
    """A link costs its gap, up to an hour, and its empty running again. It saves a vehicle and its depot runs."""
    destination, left_s, end_s, recovery_s = arrivals
    origin, start_s = departures
    here, of_end = np.unique(destination.astype(int), return_inverse=True)
    there, of_start = np.unique(origin.astype(int), return_inverse=True)
    here = here[:, None]
    # Each of these has a row for each terminal, and a column for each departure.
    empty_s = turns.empty_s(here, there)[:, of_start]
    practice_s = turns.practice_s(here, there)[:, of_start]
    by_depot_s = (turns.pull_in_s[here] + turns.pull_out_s[there])[:, of_start]
    driven_s = np.where(np.isfinite(empty_s), empty_s, 0)
    fixed_s = OTHER_LINE_S * (turns.line[here] != turns.line[there])[:, of_start] - by_depot_s - VEHICLE_S
    costs = np.zeros((len(end_s), len(start_s)), order="F")
    for top in range(0, len(end_s), _ROWS_AT_ONCE):
        rows = slice(top, top + _ROWS_AT_ONCE)
        later = slice(np.searchsorted(start_s, end_s[top]), None)
        cells = of_end[rows], later
        gap_s = start_s[later] - end_s[rows, None]
        is_possible = gap_s >= np.minimum(empty_s[cells] + recovery_s[rows, None], practice_s[cells])
        is_possible &= start_s[later] > left_s[rows, None]
        moving_s = np.minimum(driven_s[cells], gap_s)
        if turns.has_depot.any():
            is_at_depot = turns.is_at_depot(here[of_end[rows]], there[of_start[later]], gap_s)
            moving_s = np.where(is_at_depot, by_depot_s[cells], moving_s)
        costs[rows, later] = np.where(is_possible, np.minimum(gap_s, LONGEST_STAND_S) + moving_s + fixed_s[cells], 0)
    return costs
