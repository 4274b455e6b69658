"""Solves the periods in turn, each on top of the plan so far, and passes over them again while that gains."""

from dataclasses import replace
from itertools import groupby, islice, pairwise
from typing import NamedTuple

import numpy as np

from syncline.optimize.graph import Edges
from syncline.optimize.guard import Guard
from syncline.optimize.lines.exact import PROOF_TOLERANCE, USUAL_LIMIT_S, prove, require_toulbar2
from syncline.optimize.lines.exhaustive import solve_exhaustively
from syncline.optimize.lines.guarded import solve_genetically
from syncline.optimize.lines.judge import Judge
from syncline.optimize.lines.paper import solve_as_published
from syncline.optimize.lines.period import PeriodModel, PeriodRuns
from syncline.optimize.problem import Period
from syncline.optimize.progress import Progress
from syncline.settings.model import Settings

LEAST_GAIN_OF_A_PASS = 0.002
JOINED = (96, 4, 2)  # Before the periods themselves: the whole day, and then fours and twos of them.


class Proof(NamedTuple):
    is_optimal: bool = False
    gap_percent: float | None = None
    solutions: int | None = None


def move_lines(guard: Guard, edges: Edges, settings: Settings, progress: Progress) -> Proof:
    """Leaves the plan in `guard.base`. Only a single period can be proven, as several are solved one at a time."""
    periods = guard.problem.periods
    if settings.solver == "exact":
        require_toulbar2()
    is_single = len(periods) == 1
    if not is_single:  # Each period is met again, so one visit need not be thorough.
        settings = _quick(settings)
    proof, random = Proof(), np.random.default_rng(settings.seed)
    if not settings.periods and settings.solver == "ga":
        for size in JOINED:
            _pass_over(_joined(periods, size), guard, edges, settings, progress, random)
    for _ in range(1 if is_single or settings.solver == "paper" else settings.search.passes):
        start = guard.objective(guard.base)
        proof = _pass_over(periods, guard, edges, settings, progress, random)
        if guard.objective(guard.base) >= start * (1 - LEAST_GAIN_OF_A_PASS):
            break
    return proof if is_single else Proof()


def move_lines_roughly(guard: Guard, edges: Edges, settings: Settings, progress: Progress) -> None:
    """One visit to the whole day and to its longer parts."""
    periods, random = guard.problem.periods, np.random.default_rng(settings.seed)
    parts = [] if settings.periods else [part for size in JOINED[:2] for part in _joined(periods, size)]
    _pass_over(parts or periods, guard, edges, _quick(settings), progress, random)


def _quick(settings: Settings) -> Settings:
    tests = max(settings.search.guard_tests // 20, 1)
    return replace(settings, search=replace(settings.search, restarts=0, patience=2, guard_tests=tests))


def _joined(periods: list[Period], size: int) -> list[Period]:
    """Neighbouring periods as longer ones. What suits several hours is found best when they are solved together."""
    joined = []
    for _, of_day in groupby(periods, key=lambda period: period.day):
        while group := list(islice(of_day, size)):
            if len(group) > 1 and all(a.end_s == b.start_s for a, b in pairwise(group)):
                headway_s = np.median([period.headway_s for period in group], axis=0)
                joined.append(replace(group[0], end_s=group[-1].end_s, headway_s=headway_s))
    return joined


def _pass_over(
    periods: list[Period],
    guard: Guard,
    edges: Edges,
    settings: Settings,
    progress: Progress,
    random: np.random.Generator,
) -> Proof:
    proof = Proof()
    for index, period in enumerate(periods):
        if progress.steps[1:] and progress.is_out_of_time():
            break
        runs = PeriodRuns(guard, period, settings)
        if len(runs.batches):
            others = [PeriodRuns(guard, each, settings) for each in periods if settings.periods and each is not period]
            model = PeriodModel(guard, edges, runs, others, settings)
            judge = Judge(model, model.tables(avoid_stranding=settings.solver != "paper"), progress)
            proof = _solve(judge, settings, random, len(periods) - index)
            guard.base = judge.winner()
            judge.record()
    return proof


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
    return Proof(False, 100 * (1 - bound / judge.best_cost))
