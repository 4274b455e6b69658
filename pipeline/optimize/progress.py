"""The clock of a search, and the record of its best cost over time."""

import math
import time
from dataclasses import dataclass

from syncline.basics.arrays import Ints
from syncline.basics.progress import Step
from syncline.model.solution import Proof, Solution


@dataclass(frozen=True)
class Stop:
    """When a search must end, if it has not ended by itself."""

    seconds: float | None = None

    def share(self, share: float) -> "Stop":
        return Stop(self.seconds and share * self.seconds)


class Progress:
    def __init__(self, stop: Stop) -> None:
        self.limit_s = math.inf if stop.seconds is None else stop.seconds
        self.steps: list[tuple[float, float]] = []
        self.was_cut_short = False
        self._start = time.monotonic()
        self._step = Step("Searching")

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self._start

    def is_out_of_time(self, share: float = 1.0) -> bool:
        is_out = self.elapsed_s >= share * self.limit_s
        self.was_cut_short |= is_out
        return is_out

    def has_time_for(self, seconds: float) -> bool:
        return not self.is_out_of_time(1 - seconds / self.limit_s)

    def record(self, cost: float) -> None:
        self.steps.append((self.elapsed_s, cost))
        self.reached(0)

    def reached(self, share: float) -> None:
        """That of the work which is over; or that of the clock limit, if it is more."""
        self._step.reached(max(share, self.elapsed_s / self.limit_s))

    def solution(self, shifts: Ints, proof: Proof | None = None) -> Solution:
        return Solution(shifts, proof or Proof(), tuple(self.steps), self.was_cut_short)
