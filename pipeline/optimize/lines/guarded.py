"""The default solver: the genetic algorithm, then a search for the best plan that also passes the guard."""

import heapq
import math
from collections import Counter

import numpy as np

from syncline.basics.arrays import Ints
from syncline.model.solution import Proof
from syncline.optimize.lines.genetic import generations
from syncline.optimize.lines.judge import Judge
from syncline.optimize.lines.moves import SMALLEST_GAIN, Moves
from syncline.settings.model import Settings

LARGE_BATCHES = 200_000
LINES_FOR_A_MOVE = 12

Change = tuple[int, int]  # A line and its new shift.


def solve_genetically(judge: Judge, settings: Settings, random: np.random.Generator) -> Proof:
    moves = Moves(judge.tables)
    if not len(moves.free):
        return Proof()
    found = []
    for population in generations(moves, settings.search, random):
        found.append(population)
        if judge.progress.is_out_of_time(share=0.7):  # The guard needs some of the time too.
            break
    best_that_passes(judge, moves, np.concatenate(found), settings.search.guard_tests, random)
    return Proof()


def best_that_passes(judge: Judge, moves: Moves, plans: Ints, guard_tests: int, random: np.random.Generator) -> None:
    # The guard's time grows with the network, so a small one gets more tests and a huge one fewer.
    smallness = LARGE_BATCHES / len(judge.model.base.cost)
    patience = math.ceil(guard_tests * np.clip(smallness, 0.4, 12))
    if not _best_first(judge, moves, np.unique(plans, axis=0), judge.tests + patience // 2):
        _hill_climb(judge, moves, patience, round(patience * np.clip(10 * smallness, 1.5, 20)), random)


def _best_first(judge: Judge, moves: Moves, plans: Ints, most_tests: int) -> bool:
    """Tests the cheapest known plan and learns its neighbours, again and again. True if none that could win is left."""
    queue: list[tuple[float, int, bytes]] = []
    queued: set[bytes] = set()
    ties = 0
    while True:
        for cost, plan in zip(judge.tables.score(plans).tolist(), plans, strict=True):
            if cost < judge.worth_testing and (key := plan.tobytes()) not in queued:
                queued.add(key)
                heapq.heappush(queue, (round(cost, 6), int(np.abs(plan).sum()), key))
        if not queue or queue[0][0] >= judge.worth_testing:
            return True
        is_only_a_tie = queue[0][0] >= judge.best_cost * (1 - SMALLEST_GAIN)
        ties += is_only_a_tie
        if judge.tests > most_tests or ties > most_tests // 4 or (judge.tests and judge.progress.is_out_of_time()):
            return is_only_a_tie
        plan = np.frombuffer(heapq.heappop(queue)[2], np.int64)
        judge.test(plan)
        plans = moves.neighbours(plan)


def _hill_climb(judge: Judge, moves: Moves, patience: int, most_steps: int, random: np.random.Generator) -> None:
    """Climbs by moves that pass, putting off shifts that were rejected before. From a summit it steps aside."""
    tables = judge.tables
    rejections: Counter[Change] = Counter()
    plan = judge.best
    cost = judge.best_cost
    last_gain = judge.tests
    at_once = most_at_once = max(tables.lines // LINES_FOR_A_MOVE, 1)
    for _ in range(most_steps):
        if judge.tests - last_gain >= patience or judge.progress.is_out_of_time():
            return
        record = judge.best_cost
        if changes := _best_changes(judge, moves, plan, rejections, at_once):
            wish = plan.copy()
            wish[[line for line, _ in changes]] = [shift for _, shift in changes]
            tried = tables.repaired(wish[None, :])[0]
            verdict = judge.test(tried, below=cost)
            rejections.update(changes if verdict is None else ())
            at_once = max(at_once // 2, 1) if verdict is None else min(2 * at_once, most_at_once)
        else:
            plans = moves.neighbours(judge.best if random.random() < 0.5 else plan)
            tried = plans[random.integers(len(plans))]
            verdict = judge.test(tried, below=np.inf)
        if verdict is not None:
            plan = tried
            cost = verdict
        if judge.best_cost < record:
            last_gain = judge.tests


def _best_changes(judge: Judge, moves: Moves, plan: Ints, rejections: Counter[Change], most: int) -> list[Change]:
    """What the most promising untested moves change, taking no two that touch one line."""
    plans = moves.neighbours(plan)
    cost = judge.tables.score(plan)
    options = []
    for other, gain in zip(plans, (cost - judge.tables.score(plans)).tolist(), strict=True):
        if gain > SMALLEST_GAIN * cost and not judge.has_seen(other):
            changes = [(int(line), int(other[line])) for line in np.flatnonzero(other != plan)]
            options.append((gain * 0.25 ** max(rejections[change] for change in changes), changes))
    chosen: dict[int, int] = {}
    for _, changes in sorted(options, key=lambda option: -option[0]):
        if most and not any(line in chosen for line, _ in changes):
            chosen.update(changes)
            most -= 1
    return list(chosen.items())
