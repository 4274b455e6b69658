"""The paper's job on a built timetable: an offset for each of some series of trips, chosen together.

The cost of each pair of series by the difference of their offsets goes into the same tables that the solvers for lines
read. Those know nothing of the edges of the hours, so their best plans are built and judged in full.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.progress import Step
from syncline.evaluate.objective import Objective
from syncline.evaluate.terms import Waits
from syncline.optimize.lines.exhaustive import every_plan
from syncline.optimize.lines.genetic import generations
from syncline.optimize.lines.moves import Moves
from syncline.optimize.lines.tables import PairTables
from syncline.settings.model import SearchSettings

MOST_LISTED = 50_000  # Up to this many plans, the tables score every one.
MOST_PROPOSED = 40
Offsets = tuple[int, ...]  # In steps.


def best_offsets(
    choices: Sequence[Sequence[int]],
    cost: Callable[[Offsets], float],
    tables: Callable[[], PairTables],
    most_trials: int,
    settings: SearchSettings,
    seed: int,
) -> list[Offsets]:
    """Returns the plans that were judged, the best first. `choices` holds the offsets that each series may have."""
    judged: dict[Offsets, float] = {}
    step = Step("Choosing the offsets")

    @cache
    def judge(plan: Offsets) -> float:
        step.reached(len(judged) / most_trials)
        judged[plan] = cost(plan) if len(judged) < most_trials else math.inf
        return judged[plan]

    proposed = [tuple(own[len(own) // 2] for own in choices)]
    if len(choices) > 1 or len(choices[0]) > most_trials:
        proposed = _proposed(choices, tables(), settings, seed) or proposed
    best = min(proposed[: min(MOST_PROPOSED, most_trials // 2)], key=judge)
    while True:
        before = best
        for series, own in enumerate(choices):
            nearest_first = sorted(own, key=lambda offset: abs(offset - best[series]))
            best = min(((*best[:series], offset, *best[series + 1 :]) for offset in nearest_first), key=judge)
        if best == before:
            return sorted(judged, key=judged.__getitem__)


def pair_tables(objective: Objective, series: Ints, start: Offsets, headways: Ints, step_s: int) -> PairTables:
    """`series` holds each section's, and for all others the place of the clock. The objective has them at `start`.

    A plan of these tables is the steps by which each series moves from there.
    """
    local = objective.approximate(objective.score.input)
    clock = len(headways)
    (waits,) = local.terms_of(Waits)
    before = local.score.input
    feeder = series[before.problem.transfers.batches.feeder]
    onward = series[before.boards.taken()]
    pairs = list(combinations(range(clock + 1), 2))
    widest = int(2 * headways.max())
    costs = np.zeros((len(pairs), 2 * widest + 1))
    for own, headway in enumerate(headways.tolist()):
        other = np.where(feeder == own, onward, np.where(onward == own, feeder, own))
        for steps in range(-(headway // 2), headway - headway // 2):
            by_other = np.bincount(other, waits.each(local.score((series == own) * steps * step_s)), clock + 1)
            # A whole headway further on, the series runs as it does here.
            columns = np.arange((steps + widest) % headway, 2 * widest + 1, headway)
            for pair, (first, second) in enumerate(pairs):
                if first == own:
                    costs[pair, columns] = by_other[second]
    low = np.append(np.negative(start), 0)
    high = np.append(headways - 1 - start, 0)
    most = high[None, :] - low[:, None]
    np.fill_diagonal(most, 0)
    first_series, second_series = np.array(pairs).T
    return PairTables(most, first_series, second_series, costs, 0.0, headways, np.array(start))


def _proposed(
    choices: Sequence[Sequence[int]], tables: PairTables, settings: SearchSettings, seed: int
) -> list[Offsets]:
    if math.prod(tables.headway.tolist()) <= MOST_LISTED:
        plans = every_plan(tables, MOST_LISTED).astype(np.int64)
    else:
        found = list(generations(Moves(tables), settings, np.random.default_rng(seed)))
        plans = np.unique(np.concatenate(found), axis=0)
    offsets = plans[np.argsort(tables.score(plans), kind="stable"), :-1] + tables.offset
    allowed = [np.array(own)[np.abs(offsets[:, [place]] - own).argmin(axis=1)] for place, own in enumerate(choices)]
    return list(dict.fromkeys(map(tuple, np.column_stack(allowed).tolist())))
