"""Solves the periods in turn, each on top of the plan so far, and passes over them again while that gains."""

from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise

import numpy as np

from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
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
from syncline.optimize.retreat import retreated
from syncline.settings.model import Settings

LEAST_GAIN_OF_A_PASS = 0.002
JOINED = (96, 4, 2)  # Before the periods themselves: the whole day, and then fours and twos of them.
SMALL_RUNS, SMALL_BATCHES = 10_000, 50_000  # Up to these, there is time for one more pass.
PRICE_SHARES = (4, 2, 1, 0)  # Of what a run gains on average without a budget.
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
        periods = problem.periods
        settings = self.settings
        is_single = len(periods) == 1 and not self.is_rough
        if not is_single:  # Each period is met again, so one visit need not be thorough.
            tests = max(settings.search.guard_tests // 20, 1)
            settings = replace(settings, search=replace(settings.search, restarts=0, patience=2, guard_tests=tests))
        search = _Passes(problem, objective, start, stop, settings)
        if objective.most_moved is not None and len(periods) > 1 and not self.is_rough:
            return self._within_budget(problem, search, start, stop)
        sizes = JOINED[: 2 if self.is_rough else None] if not settings.periods and settings.solver == "ga" else ()
        joined = [parts for size in sizes if (parts := _joined(periods, size))]
        proof = Proof()
        passes = 1 if is_single or settings.solver == "paper" else settings.search.passes
        search.most_visits = sum(map(len, joined)) + (not joined if self.is_rough else passes + 1) * len(periods)
        for parts in joined:
            search.pass_over(parts)
        for _ in range(int(not joined) if self.is_rough else passes):
            before = objective(search.best)
            gained = objective(objective.score.input) - objective(search.best)
            proof = search.pass_over(periods)
            least_gain = LEAST_GAIN_OF_A_PASS * (before if search.local is objective else 10 * gained)
            if objective(search.best) >= before - least_gain:
                break
        is_small = problem.clock <= SMALL_RUNS and len(problem.transfers.batches.day) <= SMALL_BATCHES
        if joined and is_small and not (self.is_rough or start.shifts.any()):  # An earlier plan is only mended.
            search.pass_over(_slices(periods, settings.search.shortest_period_s // 3))
        search.progress.steps = search.routed or search.progress.steps
        return search.progress.solution(search.best.shifts, proof if is_single and search.local is objective else None)

    def _within_budget(self, problem: Problem, search: "_Passes", start: Solution, stop: Stop) -> Solution:
        """The price of moving a run falls pass by pass, so the budget goes to the hours that gain most from it."""
        objective = search.objective
        free = replace(self, is_rough=True).solve(problem, replace(objective, most_moved=None), start, stop.share(0.2))
        gain = objective(objective.score.input) - objective(objective.score(free.shifts))
        for share in PRICE_SHARES:
            search.objective = objective.priced(share * gain / max(problem.runs_moved(free.shifts), 1))
            search.pass_over(problem.periods)
        search.progress.steps = [(search.progress.elapsed_s, objective.stated(search.best))]
        return search.progress.solution(search.best.shifts)


class _Passes:
    def __init__(self, problem: Problem, objective: Objective, start: Solution, stop: Stop, settings: Settings) -> None:
        self.objective = objective
        self.settings = settings
        self.edges = Edges.of(problem, settings.step_s).tightened()
        self.progress = Progress(stop)
        self.random = np.random.default_rng(settings.seed)
        self.best = objective.score(start.shifts, near=objective.score.input)
        self.local: Objective | None = None
        self.routed: list[tuple[float, float]] = []
        self.visits, self.most_visits = 0, len(PRICE_SHARES) * len(problem.periods)  # To periods, for the time left.

    def pass_over(self, periods: list[Period]) -> Proof:
        """Searches near the best plan so far, and keeps the result if the objective itself agrees."""
        proof = Proof()
        settings = self.settings
        if self.progress.steps and self.progress.is_out_of_time():
            return proof
        local = self.local = self.objective.approximate(self.best, self.local)
        plan = self.best if local is self.objective else local.score(self.best.shifts)
        for index, period in enumerate(periods):
            if self.progress.steps and self.progress.is_out_of_time():
                break
            self.progress.reached(self.visits / max(self.most_visits, 1))
            self.visits += 1
            if len((runs := PeriodRuns(plan, period, settings)).batches):
                others = [
                    PeriodRuns(plan, each, settings) for each in periods if settings.periods and each is not period
                ]
                model = PeriodModel(local, plan, self.edges, runs, others, settings)
                tables = model.tables(avoid_stranding=settings.solver != "paper")
                judge = Judge(model, tables, self.progress, 1 / (len(periods) - index))
                proof = _FOR_A_PERIOD[settings.solver](judge, settings, self.random)
                plan = judge.winner()
                judge.record()
        if local is self.objective:
            self.best = plan
        else:
            self._review(self.objective.score(plan.shifts))
        return proof

    def _review(self, found: Score) -> None:
        """Where runs are rare, a pass nearly always takes someone's only way. Those runs go back, and the rest stay."""
        steps = found.shifts // self.settings.step_s
        step_s = self.settings.step_s
        found = retreated(self.objective, found, lambda sections: step_s * self.edges.pinned(sections).shrunk(steps))
        if self.objective(found) < self.objective(self.best) and self.objective.passes(found):
            self.best = found
        self.routed.append((self.progress.elapsed_s, self.objective.stated(self.best)))


def _joined(periods: list[Period], size: int) -> list[Period]:
    """Neighbouring periods as longer ones. What suits several hours is found best when they are solved together."""
    joined = []
    for _, of_day in groupby(periods, key=lambda period: period.day):
        while group := list(islice(of_day, size)):
            if len(group) > 1 and all(a.end_s == b.start_s for a, b in pairwise(group)):
                headway_s = np.median([period.headway_s for period in group], axis=0)
                joined.append(replace(group[0], end_s=group[-1].end_s, headway_s=headway_s))
    return joined


def _slices(periods: list[Period], length_s: int) -> list[Period]:
    """Where vehicles turn tightly, a line that cannot move for a whole period may yet move for a part of it."""
    return [
        replace(period, start_s=start_s, end_s=start_s + length_s)
        for period in periods
        for start_s in range(-(-period.start_s // length_s) * length_s, period.end_s, length_s)
    ]
