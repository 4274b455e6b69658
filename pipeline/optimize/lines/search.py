"""Solves the periods in turn, each on top of the plan so far, and passes over them again while that gains."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from syncline.optimize.graph import Edges
from syncline.optimize.guard import Guard
from syncline.optimize.lines.exact import PROOF_TOLERANCE, USUAL_LIMIT_S, prove
from syncline.optimize.lines.exhaustive import solve_exhaustively
from syncline.optimize.lines.guarded import solve_genetically
from syncline.optimize.lines.judge import Judge
from syncline.optimize.lines.paper import solve_as_published
from syncline.optimize.lines.period import PeriodModel, PeriodRuns
from syncline.optimize.progress import Progress
from syncline.settings.model import Settings

LEAST_GAIN_OF_A_PASS = 0.002


class Proof(NamedTuple):
    is_optimal: bool = False
    gap_percent: float | None = None
    solutions: int | None = None


def move_lines(guard: Guard, edges: Edges, settings: Settings, progress: Progress) -> Proof:
    """Leaves the plan in `guard.base`. Only a single period can be proven, as several are solved one at a time."""
    periods = guard.problem.periods
    is_single = len(periods) == 1
    if not is_single:  # Each period is met again, so one visit need not be thorough.
        quick = replace(settings.search, restarts=0, patience=2, guard_tests=max(settings.search.guard_tests // 8, 1))
        settings = replace(settings, search=quick)
    proof, random = Proof(), np.random.default_rng(settings.seed)
    for _ in range(1 if is_single or settings.solver == "paper" else settings.search.passes):
        start = guard.objective(guard.base)
        for index, period in enumerate(periods):
            runs = PeriodRuns(guard, period, settings)
            if not len(runs.batches) or (progress.steps[1:] and progress.is_out_of_time()):
                continue
            others = [
                PeriodRuns(guard, other, settings) for other in periods if settings.periods and other is not period
            ]
            model = PeriodModel(guard, edges, runs, others, settings)
            judge = Judge(model, model.tables(avoid_stranding=settings.solver != "paper"), progress)
            proof = _solve(judge, settings, random, len(periods) - index)
            guard.base, _ = judge.winner()
            judge.record()
        if guard.objective(guard.base) >= start * (1 - LEAST_GAIN_OF_A_PASS):
            break
    return proof if is_single else Proof()


def _solve(judge: Judge, settings: Settings, random: np.random.Generator, periods_left: int) -> Proof:
    if settings.solver == "paper":
        solve_as_published(judge, settings.paper, random)
        return Proof()
    if settings.solver == "exhaustive":
        has_finished, solutions = solve_exhaustively(judge, settings.search.exhaustive_plans)
        return Proof(has_finished, 0.0 if has_finished else None, solutions)
    solve_genetically(judge, settings.search, random)
    if settings.solver == "ga":
        return Proof()
    bound = prove(judge, ((settings.seconds or USUAL_LIMIT_S) - judge.progress.elapsed_s) / periods_left)
    if bound >= judge.best_cost * (1 - PROOF_TOLERANCE):
        return Proof(True, 0.0)
    return Proof(False, 100 * (1 - bound / judge.winner()[1]))
