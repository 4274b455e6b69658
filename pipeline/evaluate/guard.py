"""The guard: on no date may a plan be worse than the input."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from syncline.arrays import Floats, Ints
from syncline.evaluate.scoring import Score

ROUNDING = 1e-9


class Breach(NamedTuple):
    rule: str
    day: int
    harm: str


Guard = Callable[[Score, Score], Iterator[Breach]]


def transfer_breaches(before: Score, after: Score, walk_up_rise_percent: float) -> Iterator[Breach]:
    """The cheapest tests come first."""
    day = before.problem.transfers.batches.day
    stranded = np.bincount(day[newly_stranded(before, after)])
    for each in np.flatnonzero(stranded).tolist():
        yield Breach("stranded", each, f"{stranded[each]} batches lose their onward run")

    def by_day(values: Floats) -> Floats:
        return np.array([part.sum() for part in np.split(values, np.searchsorted(day, range(1, before.problem.days)))])

    yield from _rises("cost", by_day(before.cost), by_day(after.cost))
    yield from _rises("walk-up wait", before.walk_up_s, after.walk_up_s, walk_up_rise_percent)
    yield from _rises("expected cost", by_day(before.expected_cost), by_day(after.expected_cost))


def journey_breaches(before: Score, after: Score) -> Iterator[Breach]:
    """Over all hours. A journey that had no way counts for nothing."""
    if travel := before.scorer.travel:
        riders, days = travel.riders * (before.journey_s < travel.no_way_s), before.problem.days
        journeys = np.array(list(travel.lost_ways(before.journey_s, after.journey_s)), np.int64)
        lost = np.bincount(travel.day[journeys], riders[journeys], days)
        for day in np.flatnonzero(lost).tolist():
            yield Breach("no way", day, f"{lost[day]:,.1f} riders lose their only way")
        old, new = (np.bincount(travel.day, riders * each.journey_s, days).astype(float) for each in (before, after))
        yield from _rises("journey cost", old, new)


def within_budget(after: Score, most_moved: int | None) -> Iterator[Breach]:
    if most_moved is not None and (moved := after.problem.runs_moved(after.shifts)) > most_moved:
        yield Breach("runs moved", 0, f"{moved:,} runs move, where {most_moved:,} may")


def newly_stranded(before: Score, after: Score) -> Ints:
    return np.flatnonzero(after.is_stranded & ~before.is_stranded)


def _rises(rule: str, old: Floats, new: Floats, allowed_percent: float = 0) -> Iterator[Breach]:
    percent = 100 * (new - old) / np.maximum(old, ROUNDING)
    for day in np.flatnonzero(percent > allowed_percent + ROUNDING).tolist():
        yield Breach(rule, day, f"the {rule} rises by {percent[day]:.3g}%")
