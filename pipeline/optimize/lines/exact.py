"""Proofs of the optimum, by toulbar2 on the pair tables."""

import ctypes
import math
import signal
import threading
from functools import cache
from typing import Any

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.errors import InputError
from syncline.model.solution import Proof
from syncline.optimize.lines.guarded import solve_genetically
from syncline.optimize.lines.judge import Judge
from syncline.optimize.lines.tables import PairTables
from syncline.settings.model import Settings

USUAL_LIMIT_S = 60
UNITS = 10**9  # toulbar2 counts in whole numbers: this many for the cost of no change.
PROOF_TOLERANCE = 1e-6
MOST_LISTED = 20_000


def require_toulbar2() -> Any:
    try:
        import pytoulbar2
    except ImportError:
        raise InputError(
            "--solver exact needs toulbar2, which is the extra `exact`: run `pip install pytoulbar2`, or "
            "`pip install '.[exact]'` in Syncline's folder. It has no Windows wheel"
        ) from None
    return pytoulbar2


def solve_exactly(judge: Judge, settings: Settings, random: np.random.Generator) -> Proof:
    require_toulbar2()
    solve_genetically(judge, settings, random)
    bound = prove(judge, ((settings.seconds or USUAL_LIMIT_S) - judge.progress.elapsed_s) * judge.time_share)
    if bound >= judge.best_cost * (1 - PROOF_TOLERANCE):
        return Proof(True, 0.0)
    return Proof(False, 100 * (1 - bound / judge.best_cost))


def prove(judge: Judge, seconds: float) -> float:
    """Improves on the judge's best if it can. Returns a cost below which no plan passes the guard.

    Where the optimum fails the guard, all plans up to a rising cost are listed, and tested from the cheapest.
    """
    tables = judge.tables
    progress = judge.progress
    deadline_s = progress.elapsed_s + seconds
    if judge.best_cost <= 0 or not (tables.high > tables.low).any():
        return judge.best_cost
    plans, bound, is_complete = _solve(tables, judge.worth_testing, 0, seconds)
    if len(plans):
        judge.test(plans[-1])
    reach = (judge.best_cost - bound) / 64
    while is_complete and bound < judge.best_cost * (1 - PROOF_TOLERANCE):
        ceiling = min(bound + max(reach, PROOF_TOLERANCE * judge.best_cost), judge.best_cost)
        plans, _, is_complete = _solve(tables, ceiling, MOST_LISTED, deadline_s - progress.elapsed_s)
        is_complete &= len(plans) < MOST_LISTED
        costs = tables.score(plans)
        for index in np.argsort(costs, kind="stable"):
            if costs[index] >= judge.worth_testing:
                break
            if progress.elapsed_s >= deadline_s:
                progress.was_cut_short = True
                return max(bound, float(costs[index])) if is_complete else bound
            judge.test(plans[index])
        bound = ceiling if is_complete else bound
        reach = 1.5 * reach
    progress.was_cut_short |= not is_complete and progress.elapsed_s >= deadline_s - 1
    return min(bound, judge.best_cost)


def _solve(tables: PairTables, ceiling: float, listed: int, seconds: float) -> tuple[Ints, float, bool]:
    """The plans found below `ceiling`, a lower bound, and whether the search ended. `listed` asks for that many."""
    scale = UNITS / max(float(tables.score(tables.no_change())), ceiling)
    top = math.ceil((ceiling - tables.constant) * scale) + 1
    if threading.current_thread() is threading.main_thread():
        _toulbar2_handler()  # Its options are global, so that comes before the network.
    network = require_toulbar2().CFN(top, resolution=0)
    if listed:
        network.NoPreprocessing()  # It would drop plans that others dominate.
    values = [np.arange(low, high + 1) for low, high in zip(tables.low, tables.high, strict=True)]
    for line, domain in enumerate(values):
        network.AddVariable(f"line{line}", range(len(domain)))
    costs = dict(zip(zip(tables.first.tolist(), tables.second.tolist(), strict=True), tables.costs, strict=True))
    for a, b in sorted(costs.keys() | set(map(tuple, np.argwhere(np.triu(tables.is_linked)).tolist()))):
        difference = values[a][:, None] - values[b]
        is_allowed = (difference <= tables.most[b, a]) & (-difference <= tables.most[a, b])
        cost = costs[a, b].take(difference + tables.middle, mode="clip") * scale if (a, b) in costs else 0
        # Rounding down keeps the bound a true one.
        network.AddFunction([a, b], np.where(is_allowed, np.minimum(cost, top), top).astype(np.int64).ravel().tolist())
    found, is_complete = _search(network, listed, max(1, math.ceil(seconds)))
    plans = np.array(found, np.int64).reshape(-1, len(values)) + tables.low
    if is_complete and not listed:
        return plans, float(tables.score(plans[-1])) if found else ceiling, True
    return plans, max(network.GetDDualBound(), 0) / scale + tables.constant, is_complete


def _set_handler(number: int, handler: int | None) -> int | None:
    """At the level of C. Returns the one before."""
    return ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(("signal", ctypes.CDLL(None)))(
        number, handler
    )


@cache
def _toulbar2_handler() -> int | None:
    """The one that it sets for Ctrl-C whenever it solves."""
    (network := require_toulbar2().CFN(1, resolution=0)).AddVariable("any", range(2))
    network.Solve(timeLimit=1)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    handler = _set_handler(signal.SIGINT, None)
    signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
    return handler


def _search(network: Any, listed: int, seconds: int) -> tuple[list[list[int]], bool]:
    """toulbar2 takes Ctrl-C for its time limit, keeps the handler, and leaves its timer running. This undoes that."""
    is_main = threading.current_thread() is threading.main_thread()
    try:
        if is_main and callable(signal.getsignal(signal.SIGTERM)):
            _set_handler(signal.SIGTERM, _toulbar2_handler())  # Python's own would wait until the search ends.
        network.Solve(allSolutions=listed, timeLimit=seconds)
    finally:
        time_left_s, _ = signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        for number in (signal.SIGINT, signal.SIGTERM) if is_main else ():
            signal.signal(number, signal.getsignal(number))
    found = [solution for _, solution in network.GetSolutions()]
    is_complete = not network.Limit and not network.Option.limited
    if not is_complete and time_left_s and not 0 < listed <= len(found):
        raise KeyboardInterrupt
    return found, is_complete
