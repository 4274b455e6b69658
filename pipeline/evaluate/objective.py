"""What a search minimizes, and what it must not make worse."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.guard import Breach, Guard, within_budget, within_capacity
from syncline.evaluate.scoring import Score, Scorer
from syncline.evaluate.terms import Changes, Term, Waits
from syncline.evaluate.waits import PUNCTUAL, Lateness, lateness

T = TypeVar("T")
LEAST_SCALE = 1.0  # Minutes, for a network where nobody changes lines.


@dataclass(frozen=True)
class Objective:
    """A sum of terms. The first is the one whose gain is stated, and the others only steer the search."""

    score: Scorer
    terms: tuple[Term, ...]
    guard: Guard
    most_moved: int | None

    def __call__(self, score: Score) -> float:
        return sum(term(score) for term in self.terms)

    def stated(self, score: Score) -> float:
        return self.terms[0](score)

    def gains(self, score: Score) -> Floats:
        """The parts of the stated gain: one for each batch, or for each journey."""
        (waits,) = self.terms_of(Waits)
        return waits.each(self.score.input) - waits.each(score)

    def gain_twice_as_late(self, score: Score) -> float:
        (waits,) = self.terms_of(Waits)
        costing = self.score.costing
        late = lateness(2 * costing.lateness.spread_s)
        old, new = (costing.prices.expected_costs(each.boards, late) for each in (self.score.input, score))
        return float(waits.weights @ (old - new))

    @property
    def people(self) -> Floats:
        """Those to whom each part of the gain belongs."""
        return self.score.problem.transfers.batches.passengers

    def scale(self, score: Score) -> float:
        """The cost that a gain is a share of."""
        return self.stated(score)

    def gain_percent(self, old: Score, new: Score) -> float:
        return 100 * (self.stated(old) - self.stated(new)) / max(self.scale(old), LEAST_SCALE)

    def breaches(self, score: Score) -> Iterator[Breach]:
        yield from within_budget(score, self.most_moved)
        yield from self.guard(self.score.input, score)
        yield from within_capacity(score)

    def passes(self, score: Score) -> bool:
        return next(self.breaches(score), None) is None

    def approximate(self, score: Score, earlier: "Objective | None" = None) -> "Objective":
        """What a search minimizes around a timetable: terms that all have arrays. `earlier` was the answer before."""
        return self

    def roughly(self, shifts: Ints, earlier: "Objective") -> "Objective":
        """The same without scoring these shifts, for a timetable that is still far from being a plan."""
        return self

    def alone(self) -> "Objective":
        """Without the terms that only steer a search over single runs."""
        return replace(self, terms=self.terms[:1])

    def priced(self, price: float) -> "Objective":
        """The same, with this price on each planned run that moves."""
        problem = self.score.problem
        changes = Changes(np.where(problem.is_planned(), price, 0.0), problem.no_shifts())
        return replace(self, terms=(*(term for term in self.terms if not isinstance(term, Changes)), changes))

    def anchored(self, shifts: Ints) -> "Objective":
        """The same, where riders already know these shifts. A budget counts from the input, whatever they know."""
        if self.most_moved is not None:
            return self
        return replace(
            self, terms=tuple(Changes(term.price, shifts) if isinstance(term, Changes) else term for term in self.terms)
        )

    @property
    def planned_lateness(self) -> Lateness:
        return self.score.costing.lateness if any(term.is_expected for term in self.terms_of(Waits)) else PUNCTUAL

    def terms_of(self, kind: type[T]) -> list[T]:
        return [term for term in self.terms if isinstance(term, kind)]
