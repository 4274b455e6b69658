"""The terms of an objective, in minutes of riding. Each scores a timetable, and its fields are the search's arrays."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.scoring import Score, Scorer
from syncline.settings.model import CostSettings


class Term(Protocol):
    def __call__(self, score: Score) -> float: ...


@dataclass(frozen=True)
class Waits:
    """The weighted cost of the batches in the periods. Or their expected cost."""

    weights: Floats
    is_expected: bool

    def __call__(self, score: Score) -> float:
        return float(self.each(score).sum())

    def each(self, score: Score) -> Floats:
        return self.weights * (score.expected_cost if self.is_expected else score.cost)


@dataclass(frozen=True)
class Gaps:
    """linear * d + square * d * d for pairs of sections, where d is the later one's shift less the earlier one's."""

    later: Ints
    earlier: Ints
    linear: Floats
    square: Floats

    def __call__(self, score: Score) -> float:
        change = score.shifts[self.later] - score.shifts[self.earlier]
        return float((change * (self.linear + self.square * change)).sum())


@dataclass(frozen=True)
class Changes:
    """A price for each section that leaves the shift which riders know."""

    price: Floats
    anchor: Ints

    def __call__(self, score: Score) -> float:
        return float(self.price[score.shifts != self.anchor].sum())


def uneven_gaps(scorer: Scorer, cost: CostSettings) -> Gaps:
    """The wait of people who walk up: at each platform, the sum of its squared gaps over twice their sum.

    Drawing its first and last departures together would shorten that at the expense of the hours on either side, so
    the term between those two takes such a gain away, and only evenness counts.
    """
    problem = scorer.problem
    walk_up = scorer.costing.walk_up
    section = problem.departures.section
    platform = problem.departures.platform
    batches = problem.transfers.batches
    gaps = walk_up.gaps(problem.no_shifts())
    span = np.bincount(platform, gaps)
    people = (walk_up.lasts - walk_up.firsts) * (span > 0)
    changing = np.bincount(batches.day, batches.passengers, problem.days)
    per_person = changing / np.maximum(np.bincount(walk_up.day, people, problem.days), 1)
    rate = cost.walk_up_weight * cost.walk_up_ratio / 60 * per_person[walk_up.day] * people / np.maximum(2 * span, 1)
    inner = np.setdiff1d(np.arange(len(section)), walk_up.lasts, assume_unique=True)
    return Gaps(
        np.concatenate([section[inner + 1], section[walk_up.lasts]]),
        np.concatenate([section[inner], section[walk_up.firsts]]),
        np.concatenate([2 * gaps[inner] * rate[platform[inner]], -2 * rate * span / np.maximum(people, 1)]),
        np.concatenate([rate[platform[inner]], np.zeros(len(rate))]),
    )
