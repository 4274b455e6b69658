"""Importing in another thread, while this one waits for DuckDB."""

import importlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_threads: list[threading.Thread] = []


@contextmanager
def loading(module: str) -> Iterator[None]:
    (thread := threading.Thread(target=importlib.import_module, args=[module])).start()
    _threads.append(thread)
    try:
        yield
    finally:
        finish_loading()


def finish_loading() -> None:
    """Call it before an import within `loading`. Two threads that import one package can each meet half of it."""
    while _threads:
        _threads.pop().join()
