"""Solves the periods in turn, each on top of the plan so far, and passes over them again while that gains."""

from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise

import numpy as np

from syncline.evaluate.objective import Objective
from syncline.model.problem import Period, Problem
from syncline.model.solution import Proof, Solution
from syncline.optimize.graph import Edges
from syncline.optimize.lines.exact import solve_exactly
from syncline.optimize.lines.exhaustive import solve_exhaustively
from syncline.optimize.lines.guarded import solve_genetically
from syncline.optimize.lines.judge import Judge
from syncline.optimize.lines.paper import solve_as_published
from syncline.optimize.lines.period import PeriodModel, PeriodRuns
from syncline.optimize.progress import Progress, Stop
from syncline.settings.model import Settings

LEAST_GAIN_OF_A_PASS = 0.002
JOINED = (96, 4, 2)  # Before the periods themselves: the whole day, and then fours and twos of them.
_FOR_A_PERIOD = {
    "ga": solve_genetically,
    "paper": solve_as_published,
    "exhaustive": solve_exhaustively,
    "exact": solve_exactly,
}


@dataclass(frozen=True)
class MoveLines:
    settings: Settings
    is_rough: bool = False  # One visit to the whole day and to its longer parts.

    def solve(self, problem: Problem, objective: Objective, start: Solution, stop: Stop) -> Solution:
        """Only a single period can be proven, as several are solved one at a time."""
        periods, settings = problem.periods, self.settings
        is_single = len(periods) == 1 and not self.is_rough
        if not is_single:  # Each period is met again, so one visit need not be thorough.
            tests = max(settings.search.guard_tests // 20, 1)
            settings = replace(settings, search=replace(settings.search, restarts=0, patience=2, guard_tests=tests))
        search = _Passes(problem, objective, start, stop, settings)
        sizes = JOINED[: 2 if self.is_rough else None] if not settings.periods and settings.solver == "ga" else ()
        joined = [part for size in sizes for part in _joined(periods, size)]
        proof = search.pass_over(joined)
        passes = 1 if is_single or settings.solver == "paper" else settings.search.passes
        for _ in range(int(not joined) if self.is_rough else passes):
            before = objective(search.best)
            proof = search.pass_over(periods)
            if objective(search.best) >= before * (1 - LEAST_GAIN_OF_A_PASS):
                break
        return search.progress.solution(search.best.shifts, proof if is_single else None)


class _Passes:
    def __init__(self, problem: Problem, objective: Objective, start: Solution, stop: Stop, settings: Settings) -> None:
        self.objective, self.settings, self.edges = objective, settings, Edges.of(problem, settings.step_s)
        self.progress, self.random = Progress(stop), np.random.default_rng(settings.seed)
        self.best = objective.score(start.shifts, near=objective.score.input)

    def pass_over(self, periods: list[Period]) -> Proof:
        proof, settings = Proof(), self.settings
        for index, period in enumerate(periods):
            if self.progress.steps and self.progress.is_out_of_time():
                break
            if len((runs := PeriodRuns(self.best, period, settings)).batches):
                others = [
                    PeriodRuns(self.best, each, settings) for each in periods if settings.periods and each is not period
                ]
                model = PeriodModel(self.objective, self.best, self.edges, runs, others, settings)
                tables = model.tables(avoid_stranding=settings.solver != "paper")
                judge = Judge(model, tables, self.progress, 1 / (len(periods) - index))
                proof, self.best = _FOR_A_PERIOD[settings.solver](judge, settings, self.random), judge.winner()
                judge.record()
        return proof


def _joined(periods: list[Period], size: int) -> list[Period]:
    """Neighbouring periods as longer ones. What suits several hours is found best when they are solved together."""
    joined = []
    for _, of_day in groupby(periods, key=lambda period: period.day):
        while group := list(islice(of_day, size)):
            if len(group) > 1 and all(a.end_s == b.start_s for a, b in pairwise(group)):
                headway_s = np.median([period.headway_s for period in group], axis=0)
                joined.append(replace(group[0], end_s=group[-1].end_s, headway_s=headway_s))
    return joined
