"""Moving trips: how the annealing is heated, cooled, reviewed and ended."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.compiling import first_job
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.objective import Objective
from syncline.model.problem import Problem
from syncline.model.solution import Solution
from syncline.optimize.lines.search import MoveLines
from syncline.optimize.progress import Progress, Stop
from syncline.optimize.trips.annealing import Annealing
from syncline.optimize.trips.near_misses import MOST_TRIED
from syncline.settings.model import Settings

HOT, WARM, COLD = 0.7, 0.02, 0.008  # Temperatures, as shares of the cost that a run bears.
ENOUGH_MOVES_PER_RUN = 1500
LONGEST_ROUND_S = 0.3
MOST_MOVES_IN_A_ROUND = 100_000
LEAST_ROUNDS = 80
REVIEWS = (0.5, 0.65, 0.8, 0.9)
COOL = 0.75  # From this share of the search on, a plan is refined and no longer melted.
REPAIRS = 12
WEEDINGS, FEWEST_WEEDED, MOST_WEEDED = 3, 8, 100
WEEDED_CELLS = 1e9
BUDGET_SLACK = 1.0
ROUTING_SHARE = 0.2  # Of a clock limit.
USUAL_ROUTINGS, MOST_ROUTINGS = 8, 24
LINES_SHARE, WHOLE_RUNS_SHARE = 0.05, 0.25  # Of a clock limit.


@dataclass(frozen=True)
class MoveTrips:
    settings: Settings

    def solve(self, problem: Problem, objective: Objective, start: Solution, stop: Stop) -> Solution:
        if not (problem.transfers.batches.in_period.any() or problem.demands):
            return start
        search = Annealing(objective, start.shifts, self.settings)
        if not (runs := len(search.runs)):
            return start
        first_job.wait_for_the_search()
        search.take_back()
        search.round(0, moves=0)
        progress = Progress(stop)
        if search.is_routed and stop.seconds:
            search.review()
        routing_s = progress.elapsed_s
        if search.is_routed and (not stop.seconds or MOST_TRIED * routing_s < ROUTING_SHARE * stop.seconds):
            search.mend_near_misses()
        coarser = self._without_holds if self.settings.holds else self._by_lines
        coarse = start.shifts if start.shifts.any() else coarser(problem, objective, start, stop)
        # An earlier plan is mended, not melted: a luckier search is no reason to change riders' times.
        reviews, is_planned = (
            list(_routings(stop, routing_s) if search.is_routed else REVIEWS),
            np.count_nonzero(start.shifts) > runs / 2,
        )
        moves_in_all: float = runs * self.settings.search.moves_per_run
        rounds = _timed_rounds(runs, progress) if stop.seconds else _fixed_rounds(int(moves_in_all))
        for done, moves, moves_in_all in rounds:
            # A short search starts at a lower temperature, since it has no time to recover from a high one.
            hot = WARM if is_planned else HOT * np.clip(moves_in_all / runs / ENOUGH_MOVES_PER_RUN, 0.1, 1)
            search.round(hot * (COLD / hot) ** done, moves, done)
            search.steer(slack=1 + BUDGET_SLACK * max(0.9 - done, 0))
            progress.record(search.latest_cost, done)
            if reviews and done >= reviews[0]:
                reviews.pop(0)
                search.review()
                if len(reviews) == 1 or (self.settings.holds and done > COOL):
                    search.prefer(coarse)
        _settle(search)
        for turn in range(
            WEEDINGS if search.is_routed and (routings := _routings_to_spare(problem, stop, routing_s)) else 0
        ):
            if turn:
                search.round(WARM, 100 * runs)
                _settle(search)
            elif not search.is_misled:
                break
            search.weed(routings)
        search.shifts = search.best.shifts
        search.prefer(coarse)
        if search.is_routed:
            search.mend_near_misses()
        progress.record(objective.stated(search.best))
        return progress.solution(search.best.shifts)

    def _without_holds(self, problem: Problem, objective: Objective, start: Solution, stop: Stop) -> Ints:
        """Where holds gain little, they only make it harder to find what moving whole runs gains."""
        limits, run = problem.limits, np.append(problem.sections.run, -1)
        is_free = run[limits.first] != run[limits.second]
        whole = replace(problem, limits=replace(limits, low_s=limits.low_s * is_free, high_s=limits.high_s * is_free))
        solver = MoveTrips(replace(self.settings, holds=False))
        return solver.solve(whole, objective_for(whole, self.settings), start, stop.share(WHOLE_RUNS_SHARE)).shifts

    def _by_lines(self, problem: Problem, objective: Objective, start: Solution, stop: Stop) -> Ints:
        """What moving whole lines for hours at a time gains. Single runs seldom find their way there one by one."""
        step_s = self.settings.step_s
        solver = MoveLines(replace(self.settings, move="lines", step=step_s * math.ceil(60 / step_s)), is_rough=True)
        return solver.solve(problem, objective.alone(), start, stop.share(LINES_SHARE)).shifts


def _settle(search: Annealing) -> None:
    """Until it stands at a plan that passes the guard."""
    for _ in range(REPAIRS):
        search.round(0, 5 * len(search.runs), in_regions=False)
        search.take_back()
        search.meet_budget()
        if search.review(goes_on=False):
            return
        search.round(2 * COLD, 30 * len(search.runs))


def _routings_to_spare(problem: Problem, stop: Stop, routing_s: float) -> int:
    """For each weeding; none where too few could be afforded."""
    count = ROUTING_SHARE * stop.seconds / routing_s if stop.seconds else WEEDED_CELLS / problem.routed_cells / WEEDINGS
    return int(min(count, MOST_WEEDED)) * (count >= FEWEST_WEEDED)


def _routings(stop: Stop, routing_s: float) -> list[float]:
    """When to route again, as shares of the search."""
    count = np.clip(ROUTING_SHARE * stop.seconds / routing_s, 2, MOST_ROUTINGS) if stop.seconds else USUAL_ROUTINGS
    return np.linspace(0.15, 0.95, int(count)).tolist()


def _fixed_rounds(moves: int) -> Iterator[tuple[float, int, float]]:
    """For each round: the share of the work that is done, its moves, and the moves of all rounds."""
    rounds = max(LEAST_ROUNDS, math.ceil(moves / MOST_MOVES_IN_A_ROUND))
    return ((number / rounds, math.ceil(moves / rounds), moves) for number in range(rounds))


def _timed_rounds(runs: int, progress: Progress) -> Iterator[tuple[float, int, float]]:
    moves, round_s = 4 * runs, min(progress.limit_s / LEAST_ROUNDS, LONGEST_ROUND_S)
    moves_in_all = 0.0
    while not progress.is_out_of_time(share=0.97):
        started_s = progress.elapsed_s
        yield started_s / progress.limit_s, moves, moves_in_all
        per_second = moves / max(progress.elapsed_s - started_s, 1e-4)
        moves, moves_in_all = int(np.clip(per_second * round_s, 2 * runs, 4 * moves)), per_second * progress.limit_s
