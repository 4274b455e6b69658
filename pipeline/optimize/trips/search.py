"""Moving trips: the steps of the search, in their order.

The core is simulated annealing (`annealing.py`), heated and cooled as `cooling.py` says. A move takes one trip, a
stretch of a line, a stretch of a vehicle's work, or a feeder with the trip that it meets, and pushes along whatever a
rule forces. It starts from today's timetable, since a start from line offsets gains no more and moves more trips. If
the plan fails the guard near the end, the part that it fails on gets more weight.

Routing every rider after each move would be too slow. So the annealing holds riders on fixed paths and routes them
again from time to time, and only a plan that has been routed is ever kept. Fixed paths and single moves have blind
spots, each of which has a step of its own. `effort.py` says how much of each a network can afford.

- Fixed paths cannot show a connection that nobody takes today, so near misses are tried one by one, first and last.
- Single trips seldom find what moving whole lines for hours gains, and holds hide what whole trips gain. So a coarser
  plan is made first, and the search goes on from that wherever it is better.
- If the plan gains far less than the paths foretold, each group of its moves is routed without it (`weeding.py`).
- Fixed paths overstate a missed connection where riders have another way, so single trips are tried with the router
  at the end (`trials.py`).
"""

import math
import time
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
from syncline.optimize.trips.cooling import cool, settle
from syncline.optimize.trips.effort import Effort, effort_for
from syncline.optimize.trips.trials import TRIALS_IN_A_ROUND, Trials
from syncline.settings.model import Settings

# The shares of a clock limit that a coarser plan may take.
LINES_SHARE = 0.05
WHOLE_RUNS_SHARE = 0.25
# Trials end when this many rounds add less than this share to the gain.
PATIENCE = 5
LEAST_PROGRESS = 0.005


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
        search.round(temperature=0, moves=0)  # The first job compiles the search here, before its clock starts.
        progress = Progress(stop)
        review_s = _time_a_review(search) if search.is_routed and stop.seconds else 0.0
        effort = effort_for(problem, search.is_routed, self.settings.search.effort, stop, review_s)
        is_fresh = not start.shifts.any()

        if effort.near_misses:
            search.mend_near_misses(effort.near_misses)
        coarse = self._coarse_plan(problem, objective, start, stop, effort) if is_fresh else start.shifts
        runs = search.runs  # The trials get these, with those that the guard will have pinned by then.
        cool(search, progress, effort, coarse)
        settle(search, progress)
        if effort.weedings and progress.has_time_for(2 * review_s) and search.is_misled:
            search.weed(effort.weedings)
        search.shifts = search.best.shifts
        search.prefer(coarse)
        if effort.near_misses and progress.has_time_for(0):
            search.mend_near_misses(effort.near_misses, goes_on=False)
        # Trials know no budget of runs, and would change times that riders know from an earlier plan.
        if effort.trials and objective.most_moved is None and is_fresh:
            _try_single_runs(search, runs, progress, effort)

        progress.record(objective.stated(search.best))
        return replace(progress.solution(search.best.shifts), is_clock_limited=bool(stop.seconds))

    def _coarse_plan(self, problem: Problem, objective: Objective, start: Solution, stop: Stop, effort: Effort) -> Ints:
        if self.settings.holds:
            return self._without_holds(problem, start, stop.share(WHOLE_RUNS_SHARE))
        if effort.moves_lines:
            return self._by_lines(problem, objective, start, stop.share(LINES_SHARE))
        return start.shifts

    def _without_holds(self, problem: Problem, start: Solution, stop: Stop) -> Ints:
        """Searches with the sections of each run tied together."""
        limits = problem.limits
        run = np.append(problem.sections.run, -1)
        is_within_a_run = run[limits.first] == run[limits.second]
        low_s = np.where(is_within_a_run, 0, limits.low_s)
        high_s = np.where(is_within_a_run, 0, limits.high_s)
        whole = replace(problem, limits=replace(limits, low_s=low_s, high_s=high_s))
        solver = MoveTrips(replace(self.settings, holds=False))
        return solver.solve(whole, objective_for(whole, self.settings), start, stop).shifts

    def _by_lines(self, problem: Problem, objective: Objective, start: Solution, stop: Stop) -> Ints:
        """Moves whole lines, in steps of at least a minute."""
        step_s = self.settings.step_s * math.ceil(60 / self.settings.step_s)
        solver = MoveLines(replace(self.settings, move="lines", step=step_s), is_rough=True)
        return solver.solve(problem, objective.alone(), start, stop).shifts


def _time_a_review(search: Annealing) -> float:
    started = time.monotonic()
    search.review()
    return time.monotonic() - started


def _try_single_runs(search: Annealing, runs: Ints, progress: Progress, effort: Effort) -> None:
    objective = search.objective
    assert isinstance(objective, JourneyObjective)
    trials = Trials(objective, runs, search.layout.step_s[search.layout.leader], search.settings.seed)
    today = objective(objective.score.input)
    gains = []
    for _ in range(effort.trials // TRIALS_IN_A_ROUND):
        gains.append(today - objective(search.best))
        has_stalled = len(gains) > PATIENCE and gains[-1] <= gains[-1 - PATIENCE] * (1 + LEAST_PROGRESS)
        if has_stalled or not progress.has_time_for(2 * effort.review_s):
            return
        search.best = trials.improved(search.best)
