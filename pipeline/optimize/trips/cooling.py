"""How the annealing is heated, cooled and reviewed.

A temperature is a share of the cost that a run bears. It falls in rounds, as `hot * (cold / hot) ** done`, where `done`
goes from 0 to 1 with the moves or, under a clock limit, with the time.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.optimize.progress import Progress
from syncline.optimize.trips.annealing import Annealing
from syncline.optimize.trips.effort import ROUTING_SHARE, Effort

HOT = 0.7
WARM = 0.02
COLD = 0.008
# Routed riders find new ways only while the plan is still in flux, so such a search stays warm for longer. In whole
# minutes it has also frozen much sooner.
LEAST_HOT_FOR_JOURNEYS = 0.35
COLD_IN_MINUTES = 0.06
REFINING_FROM = 0.75  # From this share of the search on, its plans are worth judging.

ENOUGH_MOVES_PER_RUN = 1500
FEWEST_MOVES_PER_RUN = 60
USUAL_WORK = 3e6  # The moves for each run times the batches, in whole minutes. Finer steps get more.
MOST_MOVES_IN_A_ROUND = 100_000
LONGEST_ROUND_S = 0.3
LEAST_ROUNDS = 80
LEAST_ROUNDS_FOR_JOURNEYS = 40

REVIEWS = (0.5, 0.65, 0.8, 0.9)  # As shares of a search that routes nobody.
USUAL_ROUTINGS = 8
MOST_ROUTINGS = 24
MOST_REPAIRS = 12


class _Round(NamedTuple):
    done: float
    moves: int
    moves_in_all: float  # Of all rounds, as far as that can be foreseen.


def cool(search: Annealing, progress: Progress, effort: Effort, coarse: Ints) -> None:
    """Anneals from hot to cold. Near the end it goes on from the `coarse` plan, if that is better."""
    runs = len(search.runs)
    # A search that starts from an earlier plan begins cold, so that it changes few of the times that riders know.
    has_a_plan = np.count_nonzero(search.start) > runs / 2
    is_in_minutes = _steps_in_a_minute(search) == 1
    cold = COLD_IN_MINUTES if search.is_routed and is_in_minutes and not has_a_plan else COLD
    reviews = _reviews(search, progress, effort.review_s)
    for done, moves, moves_in_all in _rounds(search, progress, effort):
        hot = WARM if has_a_plan else _first_temperature(moves_in_all / runs, search.is_routed)
        search.round(hot * (cold / hot) ** done, moves, done)
        search.steer(slack=1 + max(0.9 - done, 0))  # At first, nearly twice the budget of runs may move.
        progress.record(search.latest_cost)
        if math.isinf(progress.limit_s):
            progress.reached(0.9 * done)
        if not reviews or done < reviews[0]:
            continue
        reviews = [each for each in reviews[1:] if each > done]
        if search.is_routed and done < REFINING_FROM and not has_a_plan:
            search.reroute()
        else:
            search.review()
        if len(reviews) == 1 or (search.settings.holds and done > REFINING_FROM):
            search.prefer(coarse)


def settle(search: Annealing, progress: Progress) -> None:
    """Goes on until the plan passes the guard. Past the clock limit, it goes on only while it has no plan at all."""
    for _ in range(MOST_REPAIRS):
        search.round(temperature=0, moves=5 * len(search.runs), in_regions=False)
        search.take_back()
        search.meet_budget()
        if search.review(goes_on=False):
            return
        if progress.is_out_of_time(share=1.1) and search.best.shifts.any():
            return
        search.round(temperature=2 * COLD, moves=30 * len(search.runs))


def _first_temperature(moves_per_run: float, is_routed: bool) -> float:
    """A short search starts at a lower temperature, since it has no time to recover from a high one."""
    hot = HOT * np.clip(moves_per_run / ENOUGH_MOVES_PER_RUN, 0.1, 1)
    return max(hot, LEAST_HOT_FOR_JOURNEYS) if is_routed else hot


def _steps_in_a_minute(search: Annealing) -> float:
    return max(60 / float(np.median(search.layout.step_s[search.runs])), 1)


def _reviews(search: Annealing, progress: Progress, review_s: float) -> list[float]:
    """Returns when to route again or to judge the plan, as shares of the search."""
    if not search.is_routed:
        return list(REVIEWS)
    count = USUAL_ROUTINGS
    if math.isfinite(progress.limit_s):
        affordable = progress.limit_s / max(review_s, 1e-3)
        fewest = min(affordable / 2, USUAL_ROUTINGS)
        count = int(np.clip(ROUTING_SHARE * affordable, fewest, MOST_ROUTINGS))
    return np.linspace(0.15, 0.9, count).tolist()


def _rounds(search: Annealing, progress: Progress, effort: Effort) -> Iterator[_Round]:
    runs = len(search.runs)
    settings = search.settings.search
    if math.isfinite(progress.limit_s):
        trials_s = ROUTING_SHARE * progress.limit_s if effort.trials else 0
        return _timed_rounds(runs, progress, end_s=0.97 * progress.limit_s - 2 * effort.review_s - trials_s)
    if not search.is_routed:
        return _counted_rounds(runs * settings.moves_per_run, LEAST_ROUNDS)
    # A move takes the longer the more batches there are, and a large network gains little from further moves.
    batches = max(len(search.problem.transfers.ready), 1)
    affordable = settings.effort * max(USUAL_WORK * _steps_in_a_minute(search) / batches, FEWEST_MOVES_PER_RUN)
    return _counted_rounds(runs * min(math.ceil(affordable), settings.moves_per_run), LEAST_ROUNDS_FOR_JOURNEYS)


def _counted_rounds(moves: int, least_rounds: int) -> Iterator[_Round]:
    rounds = max(least_rounds, math.ceil(moves / MOST_MOVES_IN_A_ROUND))
    for number in range(rounds):
        yield _Round(number / rounds, math.ceil(moves / rounds), moves)


def _timed_rounds(runs: int, progress: Progress, end_s: float) -> Iterator[_Round]:
    """Sizes each round by how quickly the last ones went."""
    round_s = min(progress.limit_s / LEAST_ROUNDS, LONGEST_ROUND_S)
    first_s = progress.elapsed_s
    moves = runs
    moves_per_s = 0.0
    while progress.elapsed_s < end_s:
        started_s = progress.elapsed_s
        yield _Round((started_s - first_s) / (end_s - first_s), moves, moves_per_s * (end_s - first_s))
        latest_per_s = moves / max(progress.elapsed_s - started_s, 1e-4)
        moves_per_s = max(latest_per_s, 0.8 * moves_per_s)  # A round with a review in it says little about the moves.
        moves = int(np.clip(moves_per_s * round_s, runs, 4 * moves))
