"""New running times that keep the limits and the budgets, tested on days that they were not fitted to."""

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.model.limits import OPEN
from syncline.model.running import EARLY, ON_TIME, RIDDEN_S, SCHEDULED_S, Retiming, RunningTimes
from syncline.optimize.graph import Edges
from syncline.optimize.running.fitting import Prices, fitted
from syncline.settings.model import Settings

MOST_FOLDS = 4
MOST_RISES = 14


def retimed(problem: RunningTimes, settings: Settings, only: list[int] | None = None) -> Retiming:
    """`only` chooses among the offered parts, from 1."""
    days, (_, part) = (
        list(range(len(problem.measured.dates))),
        np.unique(problem.line << 16 | problem.band, return_inverse=True),
    )
    before, prices, rules = _tally(problem, part, 0 * part, days, settings), Prices(), settings.running_times
    count = min(len(days), MOST_FOLDS)
    folds = [(own, [day for day in days if day not in own]) for own in (days[first::count] for first in range(count))]

    def tested(trials: list[Ints], is_taken: Bools) -> Floats:
        each = zip((within_limits(problem, trial * is_taken[part]) for trial in trials), folds, strict=True)
        return sum((_tally(problem, part, changes, own, settings) for changes, (own, _) in each), 0 * before)

    for _ in range(MOST_RISES):  # Until the budgets hold.
        wanted = fitted(problem, days, prices, settings)
        trials = [fitted(problem, others, prices, settings) if others else wanted for _, others in folds]
        differs = tested(trials, np.ones(len(before), bool)) - before
        gain = differs[:, ON_TIME] - (rules.early_weight - 1) * differs[:, EARLY]
        changes = within_limits(problem, wanted * (gain >= 0)[part])
        growth = 100 * (_tally(problem, part, changes, days, settings).sum(0) / np.maximum(before.sum(0), 1) - 1)
        rides_longer = growth[RIDDEN_S] > rules.more_riding_percent
        if not (is_padded := growth[SCHEDULED_S] > rules.more_scheduled_percent) and not rides_longer:
            break
        prices = Prices(prices.standing * 1.3, prices.scheduled * (2 if is_padded else 1))
    else:
        changes = 0 * changes
    gains = _tally(problem, part, changes, days, settings) - before
    offered = np.flatnonzero(
        (np.bincount(part, changes != 0) > 0) & (gains[:, ON_TIME] > (rules.early_weight - 1) * gains[:, EARLY])
    )
    offered = offered[np.argsort(-gain[offered], kind="stable")]
    chosen = offered if only is None else offered[[number - 1 for number in only if number <= len(offered)]]
    wanted = wanted * (is_taken := np.isin(np.arange(len(before)), chosen))[part]
    return Retiming(within_limits(problem, wanted), wanted, part, before, tested(trials, is_taken), offered)


def within_limits(problem: RunningTimes, wanted: Ints) -> Ints:
    """Taken back only as far as the limits demand. No hop changes by more than was wanted, or the other way."""
    limits, is_first = problem.limits, problem.is_first
    step_s = wanted - np.roll(wanted, 1) * ~is_first
    first = np.append(limits.first, np.where(is_first, problem.sections, np.roll(problem.section, 1)))
    second = np.append(limits.second, problem.section)
    low_s, high_s = np.append(limits.low_s, np.minimum(step_s, 0)), np.append(limits.high_s, np.maximum(step_s, 0))
    weight = np.append(high_s, -low_s)
    kept = np.flatnonzero(weight < OPEN)
    edges = Edges(
        np.append(first, second)[kept], np.append(second, first)[kept], weight[kept], kept, problem.sections + 1
    )
    strides = np.maximum(problem.shifts(np.where(problem.is_in_whole_minutes, 60, 1)), 1)
    return edges.shrunk(problem.shifts(wanted), strides)[problem.section]


def _tally(problem: RunningTimes, part: Ints, changes: Ints, days: list[int], settings: Settings) -> Floats:
    measured, rules, planned_s = problem.measured, settings.running_times, problem.times(changes)
    firsts, lasts, sums = (
        np.flatnonzero(problem.is_first),
        np.flatnonzero(~measured.goes_on),
        np.zeros((part.max() + 1, 6)),
    )
    for day in days:
        actual_s, (hop, side) = measured.as_run(day, planned_s[:, 0]), measured.judged(day)
        off_s, was_seen = (actual_s - planned_s)[hop, side], np.bincount(measured.run[hop], minlength=len(firsts)) > 0
        of_calls = np.ones(len(hop)), (off_s >= -rules.early_s) & (off_s <= rules.late_s), off_s < -rules.early_s
        of_trips = was_seen, *((each[lasts, 1] - each[firsts, 0]) * was_seen for each in (planned_s, actual_s))
        sums += np.column_stack(
            [
                *(np.bincount(part[hop], each, len(sums)) for each in of_calls),
                *(np.bincount(part[firsts], each, len(sums)) for each in of_trips),
            ]
        )
    return sums
