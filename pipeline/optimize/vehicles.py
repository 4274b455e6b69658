"""Small shifts that save vehicles, one vehicle at a time.

An assignment with one vehicle fewer says which near misses would have to become turns. A linear program finds the
least shifts that make them so. If those break other turns that the fleet cannot do without, it must keep them too.
If no shifts will do, those near misses get dearer, and the assignment names others.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment, linprog
from scipy.sparse import csr_matrix, hstack
from scipy.sparse.csgraph import dijkstra

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.vehicles.matching import MOST_MATCHED, cheapest_links, rows_by
from syncline.evaluate.vehicles.turns import NearMiss, turns_at
from syncline.model.limits import OPEN
from syncline.model.problem import Problem
from syncline.model.vehicles import KindOfDay
from syncline.optimize.graph import Edges

MOST_TRIES = 40  # For one vehicle. A large pool gets fewer, so that it has at most so many pairs of trips in all:
MOST_PAIRS = 1e8
CHOICES = 5  # Of so many ways to save a vehicle, the one that moves the fewest trips is taken.
TIGHT_TURN = 0.02  # What a turn with no time to spare costs, against a near miss by one step.
AMPLE_S = 300  # A turn with this much to spare costs nothing.


class Saving(NamedTuple):
    """Shifts that save a vehicle once the earlier savings are made. Any choice of savings keeps every limit."""

    shifts: Ints
    near_misses: list[NearMiss]


def savings(
    problem: Problem, day: KindOfDay, most_s: int, step_s: int, allows: Callable[[Ints], bool]
) -> Iterator[Saving]:
    """Yields one for each vehicle, until it finds no more. A trip moves in at most one, by up to `most_s`.

    `allows` judges the shifts of the next saving by whatever the limits cannot say.
    """
    edges = _edges(problem, most_s // step_s, step_s)
    node = np.append(problem.sections.run, problem.clock)
    for own in searched_pools(day):
        pool = _Pool(own, step_s)
        while found := pool.fewest_moves(edges.tightened(), lambda steps: allows(step_s * steps[node])):
            steps, near_misses = found
            yield Saving(step_s * steps[node], near_misses)
            pool.move(steps)
            used = np.maximum(steps[edges.head] - steps[edges.tail], 0)  # Room that it frees is not counted on.
            edges = replace(edges, weight=edges.weight - used).pinned(np.flatnonzero(steps))


def searched_pools(day: KindOfDay) -> list[KindOfDay]:
    pool = turns_at(day.rules, day.work.terminals).pool[day.work.origin]
    return [day.with_work(day.work.taken(rows)) for rows in rows_by(pool) if len(rows) <= MOST_MATCHED]


def _edges(problem: Problem, most_steps: int, step_s: int) -> Edges:
    """The sections of a run move as one, and so do runs that are tied."""
    limits = problem.limits
    runs = np.unique(problem.sections.run)
    clock = np.full(len(runs), problem.clock)
    tail = np.concatenate([limits.first, limits.second, clock, runs])
    head = np.concatenate([limits.second, limits.first, runs, clock])
    room_s = np.concatenate([limits.high_s, -limits.low_s, np.full(2 * len(runs), most_steps * step_s)])
    bound = np.flatnonzero(room_s < OPEN)
    edges = Edges(tail[bound], head[bound], room_s[bound] // step_s, bound, problem.clock + 1)
    return edges.merged(np.append(problem.sections.run, problem.clock), edges.nodes)


class _Pool:
    """Trips that can share vehicles, at their times so far."""

    def __init__(self, day: KindOfDay, step_s: int) -> None:
        self._work = day.work
        self._seated = day.seated
        self._turns = turns_at(day.rules, day.work.terminals)
        self._step_s = step_s

    def move(self, steps: Ints) -> None:
        self._work = self._work.shifted(self._step_s * steps)

    def fewest_moves(self, edges: Edges, allows: Callable[[Ints], bool]) -> tuple[Ints, list[NearMiss]] | None:
        """Returns the steps of each run that save one vehicle, and the near misses that they turn into links."""
        run = self._work.run
        fleet = self._fleet(np.zeros(edges.nodes, int))
        lacks_s = self._lacks_s()
        costs = self._costs(lacks_s, edges, fleet - 1)
        found = []
        for _ in range(int(np.clip(MOST_PAIRS / len(run) ** 2, CHOICES, MOST_TRIES))):
            try:
                rows, next_rows = linear_sum_assignment(costs)
            except ValueError:  # Even all near misses together would not save a vehicle.
                break
            rows = rows[next_rows < len(run)]
            next_rows = next_rows[next_rows < len(run)]
            short_s = lacks_s[rows, next_rows]
            steps = self._steps_for(edges, rows, next_rows, short_s, fleet)
            misses = np.flatnonzero(short_s > 0)
            costs[rows[misses], next_rows[misses]] *= 2
            if steps is not None and allows(steps):
                columns = run[rows[misses]], run[next_rows[misses]], short_s[misses].astype(int)
                found.append((steps, [NearMiss(*miss) for miss in np.column_stack(columns).tolist()]))
            if len(found) == CHOICES:
                break
        return min(found, key=lambda each: (np.count_nonzero(each[0]), np.abs(each[0]).sum()), default=None)

    def _fleet(self, steps: Ints) -> int:
        return int((cheapest_links(self._turns, self._work.shifted(self._step_s * steps), self._seated) < 0).sum())

    def _lacks_s(self) -> Floats:
        """Returns for each pair of trips the seconds by which one is too late to work the other."""
        work = self._work
        rows = np.arange(len(work))
        lacks_s = np.array([self._turns.needed_s(work, rows[[row]], rows) for row in rows])
        lacks_s = np.ceil(lacks_s - (work.start_s - work.end_s[:, None]))
        lacks_s[work.start_s <= work.start_s[:, None]] = np.inf
        seated = np.flatnonzero(self._seated >= 0)
        own_s = np.minimum(lacks_s[seated, self._seated[seated]], 0)
        lacks_s[seated] = np.inf
        lacks_s[:, self._seated[seated]] = np.inf
        lacks_s[seated, self._seated[seated]] = own_s
        return lacks_s

    def _costs(self, lacks_s: Floats, edges: Edges, fleet: int) -> Floats:
        """Each trip leads to another, or to one of the last columns, where the vehicles end their day."""
        earliest, latest = (bound[self._work.run] for bound in _ranges(edges))
        lacking = np.ceil(lacks_s / self._step_s)
        costs = np.where(lacking > 0, lacking, TIGHT_TURN * np.maximum(1 + lacks_s / AMPLE_S, 0))
        costs[lacking > latest - earliest[:, None]] = np.inf
        last_trips = np.where(self._seated < 0, 0, np.inf)
        return np.hstack([costs, np.repeat(last_trips[:, None], fleet, axis=1)])

    def _steps_for(self, edges: Edges, rows: Ints, next_rows: Ints, lacks_s: Floats, fleet: int) -> Ints | None:
        run = self._work.run[rows]
        next_run = self._work.run[next_rows]
        room = -np.ceil(lacks_s / self._step_s).astype(int)
        is_needed = (room < 0) | (self._seated[rows] >= 0)
        while True:
            steps = _least_steps(edges, next_run[is_needed], run[is_needed], room[is_needed])
            if steps is None or self._fleet(steps) < fleet:
                return steps
            is_broken = steps[run] - steps[next_run] > room
            if not is_broken.any():
                return None
            is_needed |= is_broken


def _ranges(edges: Edges) -> tuple[Ints, Ints]:
    """Returns the least and the most steps of each node, which tightened edges give directly."""
    clock = edges.nodes - 1
    earliest = np.zeros(edges.nodes, int)
    latest = np.zeros(edges.nodes, int)
    earliest[edges.tail[edges.head == clock]] = -edges.weight[edges.head == clock]
    latest[edges.head[edges.tail == clock]] = edges.weight[edges.tail == clock]
    return earliest, latest


def _least_steps(edges: Edges, tail: Ints, head: Ints, weight: Ints) -> Ints | None:
    """Returns the least sum of steps that keeps these edges too, whose weights may be negative.

    Each step is a later part less an earlier part. With only differences bounded, the best solution is whole.
    """
    earliest, latest = _ranges(edges)
    between_runs = np.maximum(edges.tail, edges.head) < edges.nodes - 1
    tail = np.append(tail, edges.tail[between_runs])
    head = np.append(head, edges.head[between_runs])
    weight = np.append(weight, edges.weight[between_runs])
    # Only the runs that a push could reach are in the program. All others stay.
    graph = csr_matrix((np.maximum(weight, 0) + 1e-6, (tail, head)), (edges.nodes, edges.nodes))
    pushing = np.append(tail[weight < 0], head[weight < 0])
    reach = max(latest.max(), -earliest.min())
    nodes = np.flatnonzero(np.isfinite(dijkstra(graph, directed=False, indices=pushing, min_only=True, limit=reach)))
    touched = np.flatnonzero(np.isin(tail, nodes) | np.isin(head, nodes))
    cells = np.tile(np.arange(len(touched)), 2), np.append(head[touched], tail[touched])
    difference = csr_matrix((np.repeat([1, -1], len(touched)), cells), (len(touched), edges.nodes))[:, nodes]
    solved = linprog(
        np.ones(2 * len(nodes)),
        hstack([difference, -difference]),
        weight[touched],
        bounds=[(0, most) for most in np.append(latest[nodes], -earliest[nodes])],
        method="highs-ds",
    )
    if not solved.success:
        return None
    steps = np.zeros(edges.nodes, int)
    steps[nodes] = np.round(solved.x[: len(nodes)] - solved.x[len(nodes) :])
    return steps
