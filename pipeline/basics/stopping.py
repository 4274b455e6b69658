"""A request to stop. A job heeds it until its outputs begin to take their places, and from then on it finishes."""

import threading

requested = threading.Event()
too_late = threading.Event()


cancelled = threading.Event()  # The workbench's request to give up one task, while the process goes on.


class CancelledError(Exception):
    pass


def heed() -> None:
    """Long loops call this, in whichever thread they run."""
    if requested.is_set():
        raise KeyboardInterrupt
    if cancelled.is_set():
        raise CancelledError


def on_signal(*_: object) -> None:
    """The command line's handler. A second request would only break off the clearing up."""
    if not (too_late.is_set() or requested.is_set()):
        requested.set()
        raise KeyboardInterrupt


def commit_to_finishing() -> None:
    if requested.is_set():  # A library swallowed the interrupt.
        raise KeyboardInterrupt
    too_late.set()
