"""What a search minimizes, and what it must not make worse."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

from syncline.arrays import Ints
from syncline.evaluate.guard import Breach, Guard
from syncline.evaluate.scoring import Score, Scorer
from syncline.evaluate.terms import Changes, Term, Waits
from syncline.evaluate.waits import PUNCTUAL, Lateness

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

    def near(self, score: Score, earlier: "Objective | None" = None) -> "Objective":
        """What a search minimizes around a timetable: terms that all have arrays. `earlier` was the answer before."""
        return self

    def alone(self) -> "Objective":
        """Without the terms that only steer a search over single runs."""
        return replace(self, terms=self.terms[:1])

    def anchored(self, shifts: Ints) -> "Objective":
        """The same, where riders already know these shifts."""
        return replace(
            self, terms=tuple(Changes(term.price, shifts) if isinstance(term, Changes) else term for term in self.terms)
        )

    @property
    def planned_lateness(self) -> Lateness:
        return self.score.lateness if any(term.is_expected for term in self.terms_of(Waits)) else PUNCTUAL

    def terms_of(self, kind: type[T]) -> list[T]:
        return [term for term in self.terms if isinstance(term, kind)]
