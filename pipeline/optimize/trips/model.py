"""The problem laid out for the compiled search: for each run, everything that changes when it moves."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from syncline.basics.arrays import Bools, Floats, Ints, grouped
from syncline.evaluate.objective import Objective
from syncline.evaluate.terms import Changes, Gaps
from syncline.evaluate.waits import Lateness
from syncline.model.limits import OPEN
from syncline.model.problem import Problem
from syncline.model.transfers import Transfers, time_key
from syncline.optimize.graph import Edges, leaders_of, strides_of
from syncline.settings.model import Settings

FAR_S = 10**7


class Layout(NamedTuple):
    """What never changes. Each `x_from` says where a run's entries start in the arrays `x...` that follow it.

    Of runs that must have equal shifts, the leader holds the entries of all, and the others have none.
    """

    leader: Ints
    price: Floats  # Of leaving the anchor.
    step_s: Ints
    comfort_s: float
    longest_wait_s: int
    lowest: Ints
    highest: Ints
    pushes_from: Ints  # Rows 0 and 1: who must follow when the run moves later, and earlier.
    pushes: Ints  # Columns: the other run; the lead over it above which it follows, and that from which it does not.
    feeds_from: Ints
    feeds: Ints
    calls_from: Ints
    calls: Ints  # Columns: the onward call, and the range of batches that could ever catch it.
    gaps_from: Ints
    gap_runs: Ints
    gap_terms: Floats  # The walk-up cost is linear * d + square * d * d, where d is this shift less the other.
    rates: Floats  # For each batch: its tight cost, its slope, and the penalty for stranding it.
    scale: Ints  # For each batch: its row of the weights, or -1 if its onward run waits for it.
    call_run: Ints
    follower: Ints  # Rows 0 and 1: the next run of the same line and direction, and of the same vehicle.
    anchor: Ints  # The shift that costs nothing to defend.


class State(NamedTuple):
    """Onward calls sit in slots, in their order of departure, with a far-off slot before and after each side."""

    shift: Ints
    ready: Ints
    cost: Floats
    near_slot: Ints
    slots: Ints  # Columns: departure, arrival, call.
    slot_of: Ints


class Weights(NamedTuple):
    chance_below: Floats  # The chance, and the first moment, of a lateness up to each second, for each scale.
    moment_below: Floats
    reach_s: Ints
    gaps: float
    price: float  # Multiplies the layout's.
    returning: float  # The share of moves that lead straight back to the anchor.


def weights_for(
    late: Lateness, scales: Floats, punctual_share: float, gaps: float, price: float = 1.0, returning: float = 0.0
) -> Weights:
    """`punctual_share` mixes the cost on time into the expected cost."""
    reach_s = np.rint(late.seconds[-1] * scales).astype(np.int64)
    chances, moments = np.zeros((2, len(scales), 2 * reach_s.max() + 2))
    for row, (scale, own_s) in enumerate(zip(scales, reach_s, strict=True)):
        seconds = np.rint(late.seconds * scale).astype(np.int64)
        chance = (1 - punctual_share) * np.bincount(seconds + own_s + 1, late.chance, chances.shape[1])
        chance[own_s + 1] += punctual_share
        chances[row] = np.cumsum(chance)
        moments[row] = np.cumsum(chance * (np.arange(len(chance)) - own_s - 1))
    return Weights(chances, moments, reach_s, gaps, price, returning)


def scales_of(transfers: Transfers) -> Floats:
    return np.unique(np.append(transfers.batches.scale, 1))


def layout_of(objective: Objective, edges: Edges, settings: Settings) -> Layout:
    scorer = objective.score
    problem = objective.score.problem
    step_s = settings.step_s
    (changes,) = objective.terms_of(Changes)
    prices = scorer.costing.prices
    batches = problem.transfers.batches
    onward = problem.transfers.onward
    size = problem.clock + 1
    leader = leaders_of(problem)
    strides = np.ones(size, np.int64)
    np.maximum.at(strides, leader, strides_of(problem, settings))
    edges = edges.merged(leader, size)
    backward = edges.reversed()
    highest, lowest = (
        sign * step_s * strides * (np.nan_to_num(dijkstra(each.matrix(), indices=problem.clock), posinf=0) // strides)
        for sign, each in ((1, edges), (-1, backward))
    )
    highest = highest.astype(np.int64)
    lowest = lowest.astype(np.int64)
    limits = problem.limits
    ties = np.array([leader[limits.first], leader[limits.second], -(-limits.clear_s // step_s)])
    ties = ties[:, limits.clear_s < OPEN]
    later = _pushes(backward, ties[[1, 0, 2]], problem.clock, step_s)
    earlier = _pushes(edges, ties, problem.clock, step_s)
    feeds, feeds_from = grouped(leader[batches.feeder], size)
    calls, calls_from = grouped(leader[onward.section], size)
    gap_owner, gap_runs, gap_terms = _gap_terms(objective.terms_of(Gaps), leader)
    gaps, gaps_from = grouped(gap_owner, size)
    stranding = ~scorer.input.is_stranded * (10 * scorer.input.expected_cost.sum() + 1)
    return Layout(
        leader,
        np.maximum(np.bincount(leader, changes.price, size), changes.price.max()) * (leader == np.arange(size)),
        step_s * strides,
        float(prices.comfort_s),
        problem.transfers.longest_wait_s,
        lowest,
        highest,
        np.array([later[0], earlier[0] + len(later[1])]),
        np.concatenate([later[1], earlier[1]]),
        feeds_from,
        feeds,
        calls_from,
        np.column_stack(
            [calls, _catchers(problem.transfers, lowest[leader], highest[leader], objective.planned_lateness)[calls]]
        ),
        gaps_from,
        gap_runs[gaps],
        gap_terms[gaps],
        np.column_stack([prices.tight * batches.weight, prices.slope * batches.weight, stranding]),
        np.where(batches.is_promised, -1, np.searchsorted(scales_of(problem.transfers), batches.scale)),
        leader[onward.section],
        np.append(leader[:-1], -1)[followers(problem)],
        changes.anchor.copy(),  # A score's shifts cannot be written, which to numba is another type.
    )


def state_of(transfers: Transfers, shifts: Ints) -> State:
    """Its costs are still to be filled in."""
    onward = transfers.onward
    batches = transfers.batches
    departure_s = onward.departure_s + shifts[onward.section]
    arrival_s = onward.arrival_s + shifts[onward.section]
    keys = time_key(onward.side, departure_s)
    order = np.argsort(keys * 2**20 + arrival_s, kind="stable")
    slot_of = np.empty_like(order)
    slot_of[order] = np.arange(len(order)) + 2 * onward.side[order] + 1
    sides = np.arange(len(onward.line_of_side))
    slots = np.full((len(order) + 2 * len(sides), 3), (FAR_S, FAR_S, -1))
    slots[np.searchsorted(onward.side, sides) + 2 * sides, :2] = -FAR_S
    slots[slot_of] = np.column_stack([departure_s, arrival_s, np.arange(len(order))])
    ready_s = batches.ready_s + shifts[batches.feeder]
    near_slot = np.searchsorted(keys[order], time_key(batches.side, ready_s)) + 2 * batches.side + 1
    return State(shifts.copy(), ready_s, np.zeros(len(ready_s)), near_slot, slots, slot_of)


def _pushes(edges: Edges, ties: Ints, clock: int, step_s: int) -> tuple[Ints, Ints]:
    """Of tied runs, one that would lead by too little takes the other along; one that would trail drives it clear."""
    leader, trailer, clear = ties
    kept = (edges.tail != clock) & (edges.head != clock)
    run, other, room, beyond = np.hstack(
        [
            np.array([edges.tail, edges.head, edges.weight, np.full_like(edges.weight, FAR_S)])[:, kept],
            [leader, trailer, 0 * clear, clear],
            [trailer, leader, -clear, 0 * clear],
        ]
    )
    order, starts = grouped(run, clock + 1)
    return starts, np.column_stack([other, room * step_s, beyond * step_s])[order]


def _catchers(transfers: Transfers, lowest: Ints, highest: Ints, late: Lateness) -> Ints:
    """A batch can catch a call only if it could come before it leaves, and after an earlier one that stays earlier."""
    onward = transfers.onward
    batches = transfers.batches
    ready = transfers.ready
    reach_s = late.reach_s(batches)
    departure = time_key(onward.side, onward.departure_s)
    earliest = departure + lowest[onward.section]
    latest = departure + highest[onward.section]
    before = np.searchsorted(np.maximum.accumulate(latest), earliest) - 1
    since = np.where((before >= 0) & (onward.side[before] == onward.side), earliest[before], time_key(onward.side, 0))
    starts = np.searchsorted(ready, since - highest[batches.feeder].max(initial=0) - reach_s)
    return np.column_stack(
        [starts, np.searchsorted(ready, latest - lowest[batches.feeder].min(initial=0) + reach_s + 1)]
    )


def _gap_terms(terms: list[Gaps], leader: Ints) -> tuple[Ints, Ints, Floats]:
    """Each pair of leaders once from either end."""
    later, earlier, linear, square = map(np.concatenate, zip(*(vars(term).values() for term in terms), strict=True))
    later = leader[later]
    earlier = leader[earlier]
    size = len(leader)
    pairs, pair = np.unique(np.concatenate([later * size + earlier, earlier * size + later]), return_inverse=True)
    sums = np.column_stack([np.bincount(pair, np.concatenate(both)) for both in ((linear, -linear), (square, square))])
    return pairs // size, pairs % size, sums.astype(float)


def followers(problem: Problem) -> Ints:
    runs = problem.sections
    in_line = np.full(problem.clock, -1)
    numbers = np.arange(problem.clock)
    # A run's further sections are numbered one after another.
    part = (numbers + 1 - np.maximum.accumulate(numbers * (np.diff(runs.run, prepend=-1) != 0))) * (runs.run != numbers)
    for today in runs.on_day:
        order = today[np.lexsort((runs.start_s[today], part[today], runs.direction[today], runs.line[today]))]
        is_same = (np.diff(runs.line[order]) == 0) & (np.diff(runs.direction[order]) == 0) & (np.diff(part[order]) == 0)
        in_line[order[:-1][is_same]] = order[1:][is_same]
    return np.array([in_line, runs.next_section])


def runs_to_try(problem: Problem, layout: Layout) -> Ints:
    """Those that can move, and bring or could take on a batch of the periods. Others move only when pushed."""
    in_period = np.concatenate([[0], np.cumsum(problem.transfers.batches.in_period)])
    is_tried: Bools = np.zeros(problem.clock + 1, bool)
    is_tried[layout.leader[problem.transfers.batches.feeder[problem.transfers.batches.in_period]]] = True
    call, first, stop = layout.calls.T
    is_tried[layout.call_run[call[in_period[stop] > in_period[first]]]] = True
    if problem.demands:  # Riders of other hours are only protected, and no run moves for their sake.
        sections = problem.sections
        is_used = np.any([each.under_way(sections.start_s, sections.end_s) for each in problem.demands], 0)
        is_tried |= np.diff(layout.gaps_from) > 0
        is_tried &= np.bincount(layout.leader[:-1], is_used, problem.clock + 1) > 0
    return np.flatnonzero(is_tried & (layout.highest > layout.lowest))
