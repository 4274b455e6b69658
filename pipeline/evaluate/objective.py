"""What a search minimizes, and what it must not make worse."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from syncline.arrays import Ints
from syncline.evaluate.guard import Breach, Guard, transfer_breaches
from syncline.evaluate.scoring import Score, Scorer
from syncline.evaluate.terms import Changes, Term, Waits, uneven_gaps
from syncline.evaluate.waits import Prices
from syncline.model.problem import Problem
from syncline.settings.model import Settings

T = TypeVar("T")


@dataclass(frozen=True)
class Objective:
    """A sum of terms. The first is the one whose gain is stated, and the others only steer the search."""

    score: Scorer
    terms: tuple[Term, ...]
    guard: Guard

    def __call__(self, score: Score) -> float:
        return sum(term(score) for term in self.terms)

    def stated(self, score: Score) -> float:
        return self.terms[0](score)

    def breaches(self, score: Score) -> Iterator[Breach]:
        return self.guard(self.score.input, score)

    def passes(self, score: Score) -> bool:
        return next(self.breaches(score), None) is None

    def terms_of(self, kind: type[T]) -> list[T]:
        return [term for term in self.terms if isinstance(term, kind)]


def objective_for(problem: Problem, settings: Settings) -> Objective:
    batches = problem.transfers.batches
    scorer = Scorer(problem, Prices.of(batches, settings.cost), settings.expected_spread_s)
    terms: tuple[Term, ...] = (Waits(batches.weight * batches.in_period, settings.spread_s),)
    if settings.move == "trips":
        price = np.where(problem.is_planned(), settings.search.least_gain_per_run, 0.0)
        terms += (uneven_gaps(scorer, settings.cost), Changes(price, problem.no_shifts()))
    return Objective(
        scorer, terms, partial(transfer_breaches, walk_up_rise_percent=settings.limits.walk_up_rise_percent)
    )


def anchored(objective: Objective, shifts: Ints) -> Objective:
    """The same, where riders already know these shifts."""
    terms = (Changes(term.price, shifts) if isinstance(term, Changes) else term for term in objective.terms)
    return Objective(objective.score, tuple(terms), objective.guard)
