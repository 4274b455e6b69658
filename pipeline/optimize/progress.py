"""The clock of a search, and the record of its best cost over time."""

import math
import time
from dataclasses import dataclass

from syncline.basics.arrays import Ints
from syncline.basics.log import log
from syncline.model.solution import Proof, Solution

REPORT_EVERY_S = 5.0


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
        self.restart()

    def restart(self) -> None:
        self._start = time.monotonic()
        self._reported_s = 0.0

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self._start

    def is_out_of_time(self, share: float = 1.0) -> bool:
        is_out = self.elapsed_s >= share * self.limit_s
        self.was_cut_short |= is_out
        return is_out

    def record(self, cost: float, done: float | None = None) -> None:
        """`done` is the share of the search that is over, where that is known."""
        self.steps.append((self.elapsed_s, cost))
        if self.elapsed_s >= self._reported_s + REPORT_EVERY_S:
            self._reported_s = self.elapsed_s
            left_s = self.elapsed_s * (1 / done - 1) if done else self.limit_s - self.elapsed_s
            left = f", about {max(left_s, 0):.0f} s left" if math.isfinite(left_s) else ""
            log.info("Searching: %.0f s%s", self.elapsed_s, left)

    def solution(self, shifts: Ints, proof: Proof | None = None) -> Solution:
        return Solution(shifts, proof or Proof(), tuple(self.steps), self.was_cut_short)
