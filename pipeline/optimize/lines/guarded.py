"""The default solver: the genetic algorithm, then a search for the best plan that also passes the guard."""

import heapq
from collections import Counter

import numpy as np

from syncline.arrays import Ints
from syncline.optimize.lines.genetic import generations
from syncline.optimize.lines.judge import Judge
from syncline.optimize.lines.moves import SMALLEST_GAIN, Moves
from syncline.settings.model import SearchSettings

LARGE_BATCHES = 200_000
MOST_EXTRA_TESTS = 12


def solve_genetically(judge: Judge, settings: SearchSettings, random: np.random.Generator) -> None:
    moves = Moves(judge.tables)
    if not len(moves.free):
        return
    found = []
    for population in generations(moves, settings, random):
        found.append(population)
        if judge.progress.is_out_of_time(share=0.7):  # The guard needs some of the time too.
            break
    # The guard is quick on a small network, so there it may reject more.
    batches = len(judge.model.guard.problem.batches.day)
    patience = round(settings.guard_tests * np.clip(LARGE_BATCHES / batches, 1, MOST_EXTRA_TESTS))
    if not _down_from_the_best(judge, moves, np.unique(np.concatenate(found), axis=0), patience // 2):
        _up_among_the_passing(judge, moves, patience, random)


def _down_from_the_best(judge: Judge, moves: Moves, plans: Ints, most_tests: int) -> bool:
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


def _up_among_the_passing(judge: Judge, moves: Moves, patience: int, random: np.random.Generator) -> None:
    """Climbs by moves that pass, putting off shifts that were rejected before. From a summit it steps aside."""
    tables = judge.tables
    rejections: Counter[tuple[int, int]] = Counter()
    plan, cost, last_gain = judge.best, judge.best_cost, judge.tests
    for _ in range(20 * patience):
        if judge.tests - last_gain >= patience or judge.progress.is_out_of_time():
            return
        plans = moves.neighbours(plan)
        gains = tables.score(plan) - tables.score(plans)
        options = [index for index in np.flatnonzero(gains > SMALLEST_GAIN * cost) if not judge.has_seen(plans[index])]
        changes = {
            index: [(line, plans[index, line]) for line in np.flatnonzero(plans[index] != plan)] for index in options
        }
        record = judge.best_cost
        if options:
            index = max(
                options, key=lambda index: gains[index] / 4 ** min(max(map(rejections.__getitem__, changes[index])), 20)
            )
            verdict = judge.test(plans[index], below=cost)
            if verdict is None:
                rejections.update(changes[index])
        else:
            plans = moves.neighbours(judge.best if random.random() < 0.5 else plan)
            index = random.integers(len(plans))
            verdict = judge.test(plans[index], below=np.inf)
        if verdict is not None:
            plan, cost = plans[index], verdict
        if judge.best_cost < record:
            last_gain = judge.tests
