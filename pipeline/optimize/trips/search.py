"""Simulated annealing over single runs.

Each round cuts the day into regions that share no limit, and searches them side by side. The regions depend on the
network and the seed alone, so the result is the same on any number of cores.
"""

import copy
import math
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from syncline.arrays import Floats, Ints
from syncline.optimize.graph import Edges
from syncline.optimize.guard import Guard
from syncline.optimize.lines.search import move_lines_roughly
from syncline.optimize.progress import Progress, log
from syncline.optimize.trips import kernel
from syncline.optimize.trips.model import State, followers, layout_of, runs_to_try, state_of, weights_for
from syncline.settings.model import Settings

HOT, WARM, COLD = 0.7, 0.02, 0.008  # Temperatures, as shares of the cost that a run bears.
WIDEST = (0.7, 0.2)  # The longest move at the start and at the end, as a share of the run's headway.
ENOUGH_MOVES_PER_RUN = 1500
LONGEST_ROUND_S = 0.3
MOST_MOVES_IN_A_ROUND = 100_000
LEAST_ROUNDS = 80
MOST_REGIONS = 16
REVIEWS = (0.5, 0.65, 0.8, 0.9)
REPAIRS = 12
LINES_SHARE = 0.05  # Of a clock limit.


def move_trips(guard: Guard, edges: Edges, settings: Settings, progress: Progress) -> None:
    """Starts from `guard.base`, and leaves the plan there."""
    if not guard.problem.batches.in_period.any():
        return
    search = Annealing(guard, edges, settings)
    if not (runs := len(search.runs)):
        return
    log.info("Loading the compiled search; the first time, this takes a while")
    search.take_back()
    search.round(0, moves=0)
    progress.restart()
    by_lines = _by_lines(guard, settings, progress)
    # An earlier plan is mended, not melted: a luckier search is no reason to change riders' times.
    reviews, is_planned = list(REVIEWS), np.count_nonzero(guard.base.shifts) > runs / 2
    rounds = (
        _fixed_rounds(runs * settings.search.moves_per_run)
        if settings.seconds is None
        else _timed_rounds(runs, progress)
    )
    for done, moves, moves_in_all in rounds:
        # A short search has no time to put in order what great heat would melt.
        hot = WARM if is_planned else HOT * np.clip(moves_in_all / runs / ENOUGH_MOVES_PER_RUN, 0.1, 1)
        search.round(hot * (COLD / hot) ** done, moves, done)
        progress.record(search.latest_cost)
        if reviews and done >= reviews[0]:
            reviews.pop(0)
            search.review()
            if len(reviews) == 1:
                search.prefer(by_lines)
    for _ in range(REPAIRS):
        search.round(0, 5 * runs, in_regions=False)
        search.take_back()
        if search.review():
            break
        search.round(2 * COLD, 30 * runs)
    search.shifts = guard.base.shifts
    search.prefer(by_lines)
    progress.record(guard.objective(guard.base))


def _by_lines(guard: Guard, settings: Settings, progress: Progress) -> Ints:
    """What moving whole lines for hours at a time gains. Single runs seldom find their way there one by one."""
    start, step_s = guard.base, settings.step_s * math.ceil(60 / settings.step_s)
    if start.shifts.any():
        return start.shifts
    as_lines = replace(settings, move="lines", step=step_s)
    move_lines_roughly(guard, Edges.of(guard.problem, step_s), as_lines, Progress(LINES_SHARE * progress.limit_s))
    found, guard.base = guard.base.shifts, start
    return found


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


class Annealing:
    def __init__(self, guard: Guard, edges: Edges, settings: Settings) -> None:
        self.guard, self.settings = guard, settings
        self.shifts = guard.base.shifts.copy()
        self.layout = layout_of(guard, edges, guard.base.shifts, settings)
        self.edges = edges.merged(self.layout.leader, edges.nodes)
        self.runs = runs_to_try(guard, self.layout)
        self._random = np.random.default_rng(settings.seed)
        self._punctual_share, self._walk_up = 0.0, 1.0
        self._weights = weights_for(settings.spread_s, 0.0, 1.0, settings.search.least_gain_per_run)
        self._borne = self._cost_borne()
        self._headway_s = self._headways()
        self.latest_cost = guard.objective(guard.base)

    def round(self, temperature: float, moves: int, done: float = 1, in_regions: bool = True) -> None:
        """Moves get shorter as more of the search is `done`."""
        state = self._state()
        region = self._regions() if in_regions else np.zeros_like(self.shifts)
        heat = self._borne * temperature
        widest_s = self._headway_s * np.interp(done, (0, 1), WIDEST)
        parts = [self.runs[region[self.runs] == number] for number in range(region.max() + 1)]
        parts = [runs for runs in parts if len(runs)]
        seeds = self._random.integers(2**62, size=len(parts))

        def search(runs: Ints, seed: int) -> Ints:
            own = copy.deepcopy(state)
            scratch = kernel.scratch_for(own, seed)
            kernel.anneal(
                self.layout, own, self._weights, scratch, region, runs, -(-moves // len(parts)), heat, widest_s
            )
            return own.shift - state.shift

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            self.shifts = (self.shifts + sum(pool.map(search, parts, seeds.tolist())))[self.layout.leader]

    def take_back(self) -> None:
        state = self._state()
        scratch, region = kernel.scratch_for(state, 0), np.zeros_like(self.shifts)
        while kernel.take_back(self.layout, state, self._weights, scratch, region) < -1e-6:
            continue
        self.shifts = state.shift[self.layout.leader]

    def total(self, shifts: Ints) -> float:
        return kernel.rescore(self.layout, state_of(self.guard, shifts), self._weights)

    def prefer(self, shifts: Ints) -> None:
        """Goes on from other shifts, if they are better than its own."""
        if self.total(shifts) < self.total(self.shifts):
            self.shifts = shifts.copy()
            self.review()

    def review(self) -> bool:
        """Keeps the plan if it passes the guard and gains. Otherwise gives more weight to what it fails on."""
        guard = self.guard
        outcome, breaches = guard.review(self.shifts.copy())
        rules = {breach.rule for breach in breaches}
        if "walk-up wait" in rules:
            self._walk_up *= 1.6
        if "cost" in rules:
            self._punctual_share += 0.3 * (1 - self._punctual_share)
        if "expected cost" in rules:
            self._punctual_share *= 0.7
        if not breaches and guard.objective(outcome) < guard.objective(guard.input):
            guard.base = outcome
        per_run = self.settings.search.least_gain_per_run
        self._weights = weights_for(self.settings.spread_s, self._punctual_share, self._walk_up, per_run)
        return not breaches

    def _state(self) -> State:
        state = state_of(self.guard, self.shifts)
        kernel.rescore(self.layout, state, self._weights)
        self.latest_cost = float(state.cost[self.guard.problem.batches.in_period].sum())
        return state

    def _cost_borne(self) -> Floats:
        """Busy runs need more heat to move than quiet ones."""
        problem, timetable = self.guard.problem, self.guard.input.timetable
        cost = self.guard.input.expected_cost * problem.batches.weight * self.guard.is_served
        caught = timetable.run[timetable.caught(timetable.ready())] % (problem.clock + 1)
        borne = (
            np.bincount(
                self.layout.leader[np.append(problem.batches.feeder, caught)], np.tile(cost, 2), problem.clock + 1
            )
            / 2
        )
        usual = borne[self.runs].mean() if len(self.runs) else 0.0
        return np.sqrt(np.maximum(borne, 0.05 * usual) * usual)

    def _headways(self) -> Floats:
        follower, start_s = followers(self.guard)[0], self.guard.problem.runs.start_s
        return np.clip(start_s[follower] - start_s, 180.0, 600.0)

    def _regions(self) -> Ints:
        """Slices of the day with equally many runs. Runs on a cut, or with a limit across it, rest this round: -1."""
        runs, edges, clock = self.guard.problem.runs, self.edges, self.guard.problem.clock
        start_s, end_s = runs.start_s[self.runs], runs.end_s[self.runs]
        room = (start_s.max() - start_s.min()) / (3 * np.median(end_s - start_s) + 1800)
        count = min(2 * int(room / 2), MOST_REGIONS)
        if count < 2:
            return np.zeros_like(self.shifts)
        cuts = np.quantile((start_s + end_s) / 2, (np.arange(count) + self._random.random()) / count)
        first, last = np.searchsorted(cuts, runs.start_s), np.searchsorted(cuts, runs.end_s)
        planned = np.concatenate(runs.on_day)
        np.minimum.at(first, self.layout.leader[planned], first[planned])
        np.maximum.at(last, self.layout.leader[planned], last[planned])
        region = np.append(np.where(first == last, first % count, -1), -1)
        crosses = (region[edges.tail] != region[edges.head]) & (region[edges.tail] >= 0) & (edges.head != clock)
        region[edges.head[crosses]] = -1
        return region
