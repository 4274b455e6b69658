"""Moving trips: how the annealing is heated, cooled, reviewed and ended."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from syncline.basics.arrays import Ints
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.journeys.objective import JourneyObjective
from syncline.evaluate.objective import Objective
from syncline.model.problem import Problem
from syncline.model.solution import Solution
from syncline.optimize.lines.search import MoveLines
from syncline.optimize.progress import Progress, Stop
from syncline.optimize.trips.annealing import Annealing
from syncline.optimize.trips.trials import TRIALS_IN_A_ROUND, Trials
from syncline.settings.model import Settings

HOT, WARM, COLD = 0.7, 0.02, 0.008  # Temperatures, as shares of the cost that a run bears.
# Routed riders find new ways only while the plan is still in flux, so such a search stays warm for longer. In whole
# minutes it has also frozen much sooner.
LEAST_HOT_FOR_JOURNEYS, COLD_IN_MINUTES = 0.35, 0.06
ENOUGH_MOVES_PER_RUN = 1500
USUAL_WORK = 3e6  # The moves for each run times the batches, in whole minutes. Finer steps get more.
FEWEST_MOVES_PER_RUN = 60
LONGEST_ROUND_S = 0.3
MOST_MOVES_IN_A_ROUND = 100_000
LEAST_ROUNDS, LEAST_ROUNDS_FOR_JOURNEYS = 80, 40
REVIEWS = (0.5, 0.65, 0.8, 0.9)
COOL = 0.75  # From this share of the search on, a plan is refined and judged, and no longer melted.
REPAIRS = 12
SPARE_CELLS = 2.4e8  # What may be routed to try single changes, besides the search's own reviews.
MOST_NEAR_MISSES = 8
FEWEST_SPARE, MOST_WEEDED = 24, 100
WEEDED_PER_SPARE, TRIALS_PER_SPARE = 8, 4
PATIENCE, LEAST_PROGRESS = 5, 0.005  # Trials end when this many rounds add less than this share to the gain.
MOST_COARSE_LINES = 60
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
        if not len(search.runs):
            return start
        search.take_back()
        search.round(0, moves=0)
        progress = Progress(stop)  # Only now, since the first job has just compiled the search.
        review_s = _timed(search.review) if search.is_routed and stop.seconds else 0.0
        spare = self._spare_routings(problem, stop, review_s) if search.is_routed else 0
        if near_misses := min(spare // 4, MOST_NEAR_MISSES):
            search.mend_near_misses(near_misses)
        coarse = start.shifts
        if not start.shifts.any():
            if self.settings.holds:
                coarse = self._without_holds(problem, objective, start, stop)
            elif self._can_afford_lines(search, spare):
                coarse = self._by_lines(problem, objective, start, stop)
        can_try, runs = spare >= FEWEST_SPARE, search.runs  # Also those that the guard will pin.
        self._cool(search, progress, review_s, coarse, can_try)
        _settle(search, progress)
        weeding = _weeding_routings(spare, stop)
        if weeding and progress.has_time_for(2 * review_s) and search.is_misled:
            search.weed(min(weeding, MOST_WEEDED))
        search.shifts = search.best.shifts
        search.prefer(coarse)
        if near_misses and progress.has_time_for(0):
            search.mend_near_misses(near_misses, goes_on=False)
        # Trials know no budget of runs, and would change times that riders know from an earlier plan.
        if can_try and objective.most_moved is None and not start.shifts.any():
            _try_single_runs(search, runs, progress, spare * TRIALS_PER_SPARE, review_s)
        progress.record(objective.stated(search.best))
        return replace(progress.solution(search.best.shifts), is_clock_limited=bool(stop.seconds))

    def _cool(self, search: Annealing, progress: Progress, review_s: float, coarse: Ints, will_try: bool) -> None:
        runs, is_timed = len(search.runs), math.isfinite(progress.limit_s)
        # An earlier plan is mended, not melted: a luckier search is no reason to change riders' times.
        is_planned = np.count_nonzero(search.start) > runs / 2
        steps_in_a_minute = max(60 / float(np.median(search.layout.step_s[search.runs])), 1)
        cold = COLD_IN_MINUTES if search.is_routed and steps_in_a_minute == 1 and not is_planned else COLD
        reviews = _routings(progress, review_s) if search.is_routed else list(REVIEWS)
        if is_timed:
            after_s = 2 * review_s + will_try * ROUTING_SHARE * progress.limit_s
            rounds = _timed_rounds(runs, progress, 0.97 * progress.limit_s - after_s)
        elif search.is_routed:
            rounds = _fixed_rounds(runs * self._moves_per_run(search, steps_in_a_minute), LEAST_ROUNDS_FOR_JOURNEYS)
        else:
            rounds = _fixed_rounds(runs * self.settings.search.moves_per_run, LEAST_ROUNDS)
        for done, moves, moves_in_all in rounds:
            # A short search starts at a lower temperature, since it has no time to recover from a high one.
            hot = HOT * np.clip(moves_in_all / runs / ENOUGH_MOVES_PER_RUN, 0.1, 1)
            hot = WARM if is_planned else max(hot, LEAST_HOT_FOR_JOURNEYS * search.is_routed)
            search.round(hot * (cold / hot) ** done, moves, done)
            search.steer(slack=1 + BUDGET_SLACK * max(0.9 - done, 0))
            progress.record(search.latest_cost)
            progress.reached(0.9 * done * (not is_timed))
            if reviews and done >= reviews[0]:
                reviews = [each for each in reviews[1:] if each > done]
                if search.is_routed and done < COOL and not is_planned:
                    search.reroute()
                else:
                    search.review()
                if len(reviews) == 1 or (self.settings.holds and done > COOL):
                    search.prefer(coarse)

    def _moves_per_run(self, search: Annealing, steps_in_a_minute: float) -> int:
        """A move takes the longer the more batches there are, and a large network gains little from further ones."""
        settings, batches = self.settings.search, max(len(search.problem.transfers.ready), 1)
        affordable = settings.effort * max(USUAL_WORK * steps_in_a_minute / batches, FEWEST_MOVES_PER_RUN)
        return min(math.ceil(affordable), settings.moves_per_run)

    def _spare_routings(self, problem: Problem, stop: Stop, review_s: float) -> int:
        """A review also loads the riders, and takes about as long as four routings."""
        if stop.seconds:
            return int(4 * ROUTING_SHARE * stop.seconds / max(review_s, 1e-3))
        return int(self.settings.search.effort * SPARE_CELLS / problem.routed_cells)

    def _can_afford_lines(self, search: Annealing, spare: int) -> bool:
        if not search.is_routed:
            return True
        has_few = len(np.unique(search.problem.sections.line)) <= MOST_COARSE_LINES * self.settings.search.effort
        return has_few and spare >= 2 * MOST_NEAR_MISSES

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


def _timed(work: Callable[[], object]) -> float:
    started = time.monotonic()
    work()
    return time.monotonic() - started


def _settle(search: Annealing, progress: Progress) -> None:
    """Until it stands at a plan that passes the guard. Past the clock limit, it goes on only while it has no plan."""
    for _ in range(REPAIRS):
        search.round(0, 5 * len(search.runs), in_regions=False)
        search.take_back()
        search.meet_budget()
        if search.review(goes_on=False) or (progress.is_out_of_time(share=1.1) and search.best.shifts.any()):
            return
        search.round(2 * COLD, 30 * len(search.runs))


def _weeding_routings(spare: int, stop: Stop) -> int:
    """Under a clock limit, the trials need most of what is spare."""
    if stop.seconds:
        return spare // 3 if spare >= FEWEST_SPARE else 0
    return spare * WEEDED_PER_SPARE if spare >= FEWEST_SPARE // 2 else 0


def _try_single_runs(search: Annealing, runs: Ints, progress: Progress, most_trials: int, review_s: float) -> None:
    objective = search.objective
    assert isinstance(objective, JourneyObjective)
    trials = Trials(objective, runs, search.layout.step_s[search.layout.leader], search.settings.seed)
    today, gains = objective(objective.score.input), []
    for _ in range(most_trials // TRIALS_IN_A_ROUND):
        gains.append(today - objective(search.best))
        has_stalled = len(gains) > PATIENCE and gains[-1] <= gains[-1 - PATIENCE] * (1 + LEAST_PROGRESS)
        if has_stalled or not progress.has_time_for(2 * review_s):
            return
        search.best = trials.improved(search.best)


def _routings(progress: Progress, review_s: float) -> list[float]:
    """When to route again, as shares of the search."""
    count = USUAL_ROUTINGS
    if math.isfinite(progress.limit_s):
        affordable = progress.limit_s / max(review_s, 1e-3)
        count = int(np.clip(ROUTING_SHARE * affordable, min(affordable / 2, USUAL_ROUTINGS), MOST_ROUTINGS))
    return np.linspace(0.15, 0.9, count).tolist()


def _fixed_rounds(moves: int, least_rounds: int) -> Iterator[tuple[float, int, float]]:
    """For each round: the share of the work that is done, its moves, and the moves of all rounds."""
    rounds = max(least_rounds, math.ceil(moves / MOST_MOVES_IN_A_ROUND))
    return ((number / rounds, math.ceil(moves / rounds), moves) for number in range(rounds))


def _timed_rounds(runs: int, progress: Progress, end_s: float) -> Iterator[tuple[float, int, float]]:
    moves, round_s = runs, min(progress.limit_s / LEAST_ROUNDS, LONGEST_ROUND_S)
    first_s, moves_in_all, quickest = progress.elapsed_s, 0.0, 0.0
    while (started_s := progress.elapsed_s) < end_s:
        yield (started_s - first_s) / (end_s - first_s), moves, moves_in_all
        per_second = moves / max(progress.elapsed_s - started_s, 1e-4)
        quickest = max(per_second, 0.8 * quickest)  # A round with a review in it says little about the moves.
        moves, moves_in_all = int(np.clip(quickest * round_s, runs, 4 * moves)), quickest * (end_s - first_s)
