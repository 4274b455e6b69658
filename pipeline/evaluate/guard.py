"""The guard: on no date may a plan be worse than the input."""

from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.words import counted
from syncline.evaluate.scoring import Score

ROUNDING = 1e-9


class Harm(StrEnum):
    STRANDED = "stranded"
    COST = "cost"
    WALK_UP = "walk-up wait"
    EXPECTED_COST = "expected cost"
    NO_WAY = "no way"
    JOURNEY_COST = "journey cost"
    BUDGET = "runs moved"
    CAPACITY = "capacity"


class Breach(NamedTuple):
    harm: Harm
    day: int
    detail: str
    sections: Sequence[int] = ()  # Those whose return to the input's times would mend it, where that is known.


Guard = Callable[[Score, Score], Iterator[Breach]]


def transfer_breaches(before: Score, after: Score, walk_up_rise_percent: float) -> Iterator[Breach]:
    """The cheapest tests come first."""
    day = before.problem.transfers.batches.day
    stranded = newly_stranded(before, after)
    for each in np.unique(day[stranded]).tolist():
        own = stranded[day[stranded] == each]
        sections = np.append(before.problem.transfers.batches.feeder[own], before.boards.taken(own)).tolist()
        yield Breach(
            Harm.STRANDED,
            each,
            f"those who change from {counted(len(own), 'arrival')} lose their onward trip",
            sections,
        )

    def by_day(values: Floats) -> Floats:
        return np.array([part.sum() for part in np.split(values, np.searchsorted(day, range(1, before.problem.days)))])

    yield from _rises(Harm.COST, by_day(before.cost), by_day(after.cost))
    yield from _rises(Harm.WALK_UP, before.walk_up_s, after.walk_up_s, walk_up_rise_percent)
    yield from _rises(Harm.EXPECTED_COST, by_day(before.expected_cost), by_day(after.expected_cost))


def journey_breaches(before: Score, after: Score) -> Iterator[Breach]:
    """Over all hours. A journey that had no way counts for nothing."""
    if evaluator := before.costing.evaluator:
        riders = evaluator.riders
        days = before.problem.days
        ways = evaluator.lost_ways(after.journey_s)
        journeys = np.array(list(ways), np.int64)
        lost = np.bincount(evaluator.day[journeys], riders[journeys], days)
        for day in np.flatnonzero(lost).tolist():
            sections = [section for each, way in ways.items() if evaluator.day[each] == day for section in way]
            yield Breach(Harm.NO_WAY, day, f"{lost[day]:,.1f} riders lose their only way", sections)
        old, new = (np.bincount(evaluator.day, riders * each.journey_s, days).astype(float) for each in (before, after))
        yield from _rises(Harm.JOURNEY_COST, old, new)


def within_capacity(after: Score) -> Iterator[Breach]:
    """A trip fills up when it or another of its line moves, so all of those would have to go back."""
    evaluator = after.costing.evaluator
    sections = after.problem.sections
    if evaluator and evaluator.today[0].runs.capacity:
        for day, trips in enumerate(evaluator.overloads(after.timetables(evaluator))):
            for trip in trips:
                moved = np.flatnonzero((sections.line == sections.line[trip.run]) & (after.shifts[:-1] != 0))
                yield Breach(Harm.CAPACITY, day, trip.detail, moved.tolist())


def within_budget(after: Score, most_moved: int | None) -> Iterator[Breach]:
    if most_moved is not None and (moved := after.runs_moved) > most_moved:
        yield Breach(Harm.BUDGET, 0, f"{moved:,} trips move, where {most_moved:,} may")


def newly_stranded(before: Score, after: Score) -> Ints:
    return np.flatnonzero(after.is_stranded & ~before.is_stranded)


def _rises(harm: Harm, old: Floats, new: Floats, allowed_percent: float = 0) -> Iterator[Breach]:
    percent = 100 * (new - old) / np.maximum(old, ROUNDING)
    for day in np.flatnonzero(percent > allowed_percent + ROUNDING).tolist():
        yield Breach(harm, day, f"the {harm} rises by {percent[day]:.3g}%")
