"""The clock of a search, and the record of its best cost over time."""

import logging
import math
import time

log = logging.getLogger("syncline")
REPORT_EVERY_S = 5.0


class Progress:
    def __init__(self, seconds: float | None) -> None:
        self.limit_s = math.inf if seconds is None else seconds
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

    def record(self, cost: float) -> None:
        self.steps.append((self.elapsed_s, cost))
        if self.elapsed_s >= self._reported_s + REPORT_EVERY_S:
            self._reported_s = self.elapsed_s
            log.info("Searching: %.0f s, cost %s", self.elapsed_s, f"{cost:,.0f}")
