"""New running times that keep the limits and the budgets, tested on days that they were not fitted to.

1. Fit the changes to all measured days (`fitting.py`), and leave each trip the time to finish (`recovery.py`).
2. Deal the days into folds. For each fold, fit the changes again without its days, and replay its days under them.
3. Offer only the parts, each a line in a band, that are no less often on time in those replays.
4. If they make riding or the scheduled time grow beyond its budget, raise the price of that time, and start again.

Changes are always taken back as far as the limits demand before they are judged.
"""

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.stopping import heed
from syncline.evaluate.punctuality import tally
from syncline.model.limits import OPEN
from syncline.model.running import EARLY, ON_TIME, RIDDEN_S, SCHEDULED_S, Fold, Retiming, RunningTimes
from syncline.optimize.graph import Edges
from syncline.optimize.running.fitting import Prices, fitted
from syncline.optimize.running.recovery import with_time_to_finish
from syncline.settings.model import Settings

MOST_FOLDS = 4
MOST_PRICE_RISES = 14
STANDING_PRICE_RISE = 1.3
SCHEDULED_PRICE_RISE = 2


def retimed(problem: RunningTimes, settings: Settings, only: list[int] | None = None) -> Retiming:
    """Finds the new running times. `only` chooses among the offered parts, from 1."""
    rules = settings.running_times
    prices = Prices()
    for _ in range(MOST_PRICE_RISES):
        fit = _Fit(problem, prices, settings)
        offered = fit.parts_that_gain()
        growth = fit.growth_percent(offered)
        is_padded = growth[SCHEDULED_S] > rules.more_scheduled_percent
        if not is_padded and growth[RIDDEN_S] <= rules.more_riding_percent:
            break
        scheduled_rise = SCHEDULED_PRICE_RISE if is_padded else 1
        prices = Prices(prices.standing * STANDING_PRICE_RISE, prices.scheduled * scheduled_rise)
    else:
        offered = offered[:0]
    chosen = offered if only is None else offered[[number - 1 for number in only if number <= len(offered)]]
    wanted = fit.wanted(chosen)
    folds = fit.folds(chosen)
    after = tally(problem, folds, rules)
    return Retiming(within_limits(problem, wanted), wanted, problem.part, fit.before, after, offered, folds)


class _Fit:
    """The changes that are wanted at some prices, and what any choice of their parts does."""

    def __init__(self, problem: RunningTimes, prices: Prices, settings: Settings) -> None:
        self._problem = problem
        self._rules = settings.running_times
        self.before = tally(problem, [Fold(problem.days, np.zeros_like(problem.part))], self._rules)

        def fitted_to(days: list[int]) -> Ints:
            changes = fitted(problem, days, prices, self._rules, settings.limits.max_shift_s)
            least_observations = self._rules.least_observations
            return with_time_to_finish(problem, days, changes, least_observations, settings.limits.turnaround_s)

        self._wanted = fitted_to(problem.days)
        self._folds = []
        count = min(len(problem.days), MOST_FOLDS)
        for first in range(count):
            heed()
            own = problem.days[first::count]
            others = [day for day in problem.days if day not in own]
            self._folds.append(Fold(own, fitted_to(others) if others else self._wanted))

    def wanted(self, parts: Ints) -> Ints:
        return self._wanted * np.isin(self._problem.part, parts)

    def folds(self, parts: Ints) -> list[Fold]:
        is_taken = np.isin(self._problem.part, parts)
        return [Fold(days, within_limits(self._problem, changes * is_taken)) for days, changes in self._folds]

    def parts_that_gain(self) -> Ints:
        """Returns, best first, the parts that gain on the days that they were fitted to, and do not lose on others.

        Limits tie a part to its neighbours, so those that are left are judged again whenever some are dropped.
        """
        parts = np.unique(self._problem.part[self._wanted != 0])
        while True:
            heed()
            on_other_days = tally(self._problem, self.folds(parts), self._rules) - self.before
            on_own_days = self._on_all_days(parts) - self.before
            gains = (on_own_days[:, ON_TIME] > 0) & (self._worth(on_own_days) > 0)
            gains &= (on_other_days[:, ON_TIME] >= 0) & (self._worth(on_other_days) >= 0)
            if gains[parts].all():
                return parts[np.argsort(-self._worth(on_other_days)[parts], kind="stable")]
            parts = parts[gains[parts]]

    def growth_percent(self, parts: Ints) -> Floats:
        """Returns how much each column of the whole network's tally grows."""
        return 100 * (self._on_all_days(parts).sum(0) / np.maximum(self.before.sum(0), 1) - 1)

    def _on_all_days(self, parts: Ints) -> Floats:
        changes = within_limits(self._problem, self.wanted(parts))
        return tally(self._problem, [Fold(self._problem.days, changes)], self._rules)

    def _worth(self, difference: Floats) -> Floats:
        """An early call is already missing from those on time, so it counts here only for the rest of its weight."""
        return difference[:, ON_TIME] - (self._rules.early_weight - 1) * difference[:, EARLY]


def within_limits(problem: RunningTimes, wanted: Ints) -> Ints:
    """Takes changes back only as far as the limits demand. No hop changes by more than was wanted, or the other way."""
    limits = problem.limits
    clock = problem.sections
    # Each hop adds a limit of its own, between the call that it leaves and the one that it reaches.
    left = np.where(problem.is_first, clock, np.roll(problem.section, 1))
    longer_s = wanted - np.roll(wanted, 1) * ~problem.is_first
    first = np.append(limits.first, left)
    second = np.append(limits.second, problem.section)
    low_s = np.append(limits.low_s, np.minimum(longer_s, 0))
    high_s = np.append(limits.high_s, np.maximum(longer_s, 0))

    weight = np.append(high_s, -low_s)
    kept = np.flatnonzero(weight < OPEN)
    edges = Edges(np.append(first, second)[kept], np.append(second, first)[kept], weight[kept], kept, clock + 1)
    strides = np.maximum(problem.shifts(np.where(problem.is_in_whole_minutes, 60, 1)), 1)
    return edges.shrunk(problem.shifts(wanted), strides)[problem.section]
