"""How far a long step has come, and how long it will still take."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

from syncline.basics.log import log
from syncline.basics.stopping import heed

T = TypeVar("T")
SHOW_EVERY_S = 0.2
REPORT_EVERY_S = 3.0


class Step:
    """It logs its progress often for those who watch, at the level DEBUG, and every few seconds at INFO for a log file.

    The log's record also carries the `share` that is done.
    """

    def __init__(self, title: str) -> None:
        self._title = title
        self._started = self._shown = self._reported = time.monotonic()

    def reached(self, share: float) -> None:
        heed()
        now = time.monotonic()
        if now < self._shown + SHOW_EVERY_S or not 0 < share < 1:
            return
        is_due = now >= self._reported + REPORT_EVERY_S
        left_s = max((now - self._started) * (1 / share - 1), 1)
        self._shown = now
        self._reported = now if is_due else self._reported
        level = logging.INFO if is_due else logging.DEBUG
        words = "%s: %.0f%%, about %.0f s left"
        log.log(level, words, self._title, 100 * share, left_s, extra={"share": share})


def counting(title: str, items: Collection[T]) -> Iterator[T]:
    step = Step(title)
    for number, item in enumerate(items):
        step.reached(number / len(items))
        yield item
