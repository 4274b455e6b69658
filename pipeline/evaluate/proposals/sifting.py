"""The one loop that tries changes to a plan in turn, and keeps those that pass."""

from collections import Counter
from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import NamedTuple

from syncline.evaluate.scoring import Score


class Failing(StrEnum):
    TOO_LARGE = "too_large"
    TOO_LITTLE = "too_little"
    TOO_DEAR = "too_dear"
    HARMS = "harms"
    NOT_ON_THE_CLOCK = "not_on_the_clock"
    NOT_WHEN_LATER = "not_when_later"
    NOT_FOR_OTHERS = "not_for_others"


class Sifted(NamedTuple):
    plan: Score
    kept: list[int]
    declined: Counter[Failing]


def sift(
    plan: Score,
    changes: Iterable[int],
    attempt: Callable[[Score, int], Score | Failing],
    most: int | None = None,
    patience: int | None = None,
) -> Sifted:
    """`attempt` returns the plan so far with one more of the numbered changes, or the test that this fails.

    It ends once `most` are kept, or if the first `patience` all fail.
    """
    kept = []
    declined: Counter[Failing] = Counter()
    for number in changes:
        outcome = attempt(plan, number)
        if isinstance(outcome, Failing):
            declined[outcome] += 1
        else:
            plan = outcome
            kept.append(number)
        if len(kept) == most or (not kept and declined.total() == patience):
            break
    return Sifted(plan, kept, declined)
