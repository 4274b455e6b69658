"""The one thread that does all work on the feed, so that the server can always answer how far it has come."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from syncline.basics import stopping
from syncline.basics.log import log

T = TypeVar("T")


class Worker(logging.Handler):
    """It reads its progress from the log."""

    def __init__(self) -> None:
        super().__init__()
        self._thread = ThreadPoolExecutor(1)
        self.progress: dict[str, Any] | None = None  # While work is under way.
        log.addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        if self.progress is not None and record.levelno <= logging.INFO:
            self.progress = {"message": record.getMessage(), "share": getattr(record, "share", None)}

    async def do(self, work: Callable[[], T]) -> T:
        """Any work can be cancelled, which it heeds in its long loops and before it changes anything."""

        def watched() -> T:
            stopping.cancelled.clear()
            self.progress = {"message": "", "share": None}
            try:
                return work()
            finally:
                self.progress = None
                stopping.cancelled.clear()

        return await asyncio.wrap_future(self._thread.submit(watched))

    def cancel(self) -> None:
        if self.progress is not None:
            stopping.cancelled.set()

    def stop(self) -> None:
        self.cancel()
        self._thread.shutdown(cancel_futures=True)
        log.removeHandler(self)
