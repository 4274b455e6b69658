"""How trips would have kept new running times on the measured days."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.model.measured import is_on_time
from syncline.model.running import CALLS, EARLY, ON_TIME, RIDDEN_S, SCHEDULED_S, Fold, RunningTimes, numbered
from syncline.settings.model import RunningTimeSettings

NEEDED_SHARE = 0.9  # A layover is long enough if it absorbs the lateness of this share of arrivals.


def tally(problem: RunningTimes, folds: Iterable[Fold], rules: RunningTimeSettings) -> Floats:
    """Replays each fold's days under its changes, and returns the sums with a row for each part."""
    measured = problem.measured
    firsts = problem.first_hops
    lasts = problem.last_hops
    parts = problem.part.max() + 1
    sums = np.zeros((parts, RIDDEN_S + 1))
    for days, changes in folds:
        planned_s = problem.times(changes)
        for day in days:
            actual_s = measured.as_run(day, planned_s[:, 0])
            hop, side = measured.judged(day)
            off_s = (actual_s - planned_s)[hop, side]
            sums[:, CALLS] += np.bincount(problem.part[hop], minlength=parts)
            sums[:, ON_TIME] += np.bincount(problem.part[hop], is_on_time(off_s, rules.early_s, rules.late_s), parts)
            sums[:, EARLY] += np.bincount(problem.part[hop], off_s < -rules.early_s, parts)
            seen = np.unique(measured.run[hop])
            for column, times_s in ((SCHEDULED_S, planned_s), (RIDDEN_S, actual_s)):
                taken_s = times_s[lasts[seen], 1] - times_s[firsts[seen], 0]
                sums[:, column] += np.bincount(problem.part[firsts[seen]], taken_s, parts)
    return sums


class Endings(NamedTuple):
    """An entry is a run on a day when it was seen to its end. It is replayed by new times, and held against today's."""

    run: Ints
    longer_s: Ints  # How much longer it takes from end to end than is scheduled today.
    late_s: Ints  # How much later it arrives than is scheduled today.


def endings(problem: RunningTimes, days: list[int], changes: Ints) -> Endings:
    measured = problem.measured
    departure_s = problem.times(changes)[:, 0]
    late_s = np.array([measured.as_run(day, departure_s) - measured.due_s for day in days])
    day, run = np.nonzero(_is_seen_to_its_end(problem, days))
    firsts = problem.first_hops[run]
    # A first departure that was not seen counts as on time.
    at_start_s = np.where(np.isnan(measured.late_s[days][day, firsts, 0]), 0, late_s[day, firsts, 0])
    at_end_s = late_s[day, problem.last_hops[run], 1]
    return Endings(run, at_end_s - at_start_s, at_end_s)


def _is_seen_to_its_end(problem: RunningTimes, days: list[int]) -> Bools:
    """Some systems record no last stop, so a run need only be seen as far as any of its pattern. A row is a day."""
    firsts = problem.first_hops
    is_seen = ~np.isnan(problem.measured.late_s[days, :, 1])
    stops_so_far = np.arange(len(problem.section)) - firsts[problem.measured.run] + 1
    furthest = np.maximum.reduceat(is_seen * stops_so_far, firsts, axis=1)
    of_pattern = np.ones(problem.pattern.max() + 1, np.int64)
    np.maximum.at(of_pattern, problem.pattern[firsts], furthest.max(0))
    return furthest == of_pattern[problem.pattern[firsts]]


def arrival_lateness(problem: RunningTimes, ended: Endings, least_observations: int) -> tuple[Floats, Floats]:
    """Returns for each run how late its line's direction usually arrives in its band, and what a layover must absorb.

    Both are against today's times, and not a number where too few trips were seen.
    """
    group = numbered(problem.line, problem.direction, problem.band)[problem.last_hops]
    is_known = np.bincount(group[ended.run], minlength=group.max() + 1) >= least_observations
    usual_s, needed_s = quantiles(group[ended.run], ended.late_s, len(is_known), [0.5, NEEDED_SHARE])
    return np.where(is_known, usual_s, np.nan)[group], np.where(is_known, needed_s.round(), np.nan)[group]


def quantiles(group: Ints, values: Ints, groups: int, shares: list[float]) -> Floats:
    """Does what `np.quantile` does for each group, with a row for each share. An empty group gets not a number."""
    ordered = values[np.lexsort((values, group))]
    sizes = np.bincount(group, minlength=groups)
    if not len(ordered):
        return np.full((len(shares), groups), np.nan)
    places = np.cumsum(sizes) - sizes + np.outer(shares, sizes - 1)
    return np.where(sizes > 0, np.interp(places, np.arange(len(ordered)), ordered), np.nan)
