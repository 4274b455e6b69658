"""What a search finds."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints


class Proof(NamedTuple):
    is_optimal: bool = False
    gap_percent: float | None = None
    solutions: int | None = None
    mean_cost: float | None = None  # Over all of those.


class Binding(NamedTuple):
    """Why a line gains no more in a period."""

    period: int
    line: int
    cause: str  # 'limit', 'guard', 'search' or 'none'.
    limits: list[int]  # The chain of limits that stops the line; or those that its single runs stand against.
    wanted_shift_s: int | None = None
    gain: float | None = None


@dataclass(frozen=True)
class Solution:
    shifts: Ints
    proof: Proof = field(default_factory=Proof)
    steps: tuple[tuple[float, float], ...] = ()  # The search's seconds and its best cost, from time to time.
    is_clock_limited: bool = False
    used_earlier_plan: bool = False
    forgone_percent: float | None = None  # The gain, where it was too small to be worth any change.
    bindings: tuple[Binding, ...] = ()
    proposals: Ints | None = None  # Each section's, from 1; 0 for one of a run that stays.
    declined: dict[str, int] | None = None  # Where proposals are vetted: how many failed each test.


def as_shifts(moved: dict[str, Ints], sections: int) -> Ints:
    shifts = np.zeros(sections + 1, np.int64)
    shifts[moved["section"]] = moved["shift_s"]
    return shifts
