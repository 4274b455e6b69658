"""Progress and warnings on standard error: a live line for people, timed lines or JSON lines for a pipe."""

import datetime as dt
import json
import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from enum import StrEnum

import typer

from syncline.basics import stopping
from syncline.basics.errors import SynclineError
from syncline.basics.log import log
from syncline.cli.printing import printable

INTERRUPTED = 130


class LogFormat(StrEnum):
    AUTO = "auto"
    PLAIN = "plain"
    JSON = "json"


class _Lines(logging.Handler):
    def __init__(self, as_json: bool) -> None:
        super().__init__(logging.INFO)
        self._as_json = as_json

    def emit(self, record: logging.LogRecord) -> None:
        time = dt.datetime.fromtimestamp(record.created).astimezone().isoformat(timespec="seconds")
        level = record.levelname.lower()
        message = record.getMessage()
        if self._as_json:
            print(json.dumps({"time": time, "level": level, "message": message}), file=sys.stderr, flush=True)
        else:
            for line in message.split("\n"):
                print(time, f"{level}:", printable(line), file=sys.stderr, flush=True)


class _Terminal(logging.Handler):
    """Warnings stay on the screen. All else replaces one line of progress, which is gone when the work ends."""

    def __init__(self, stack: ExitStack, shows_progress: bool) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

        super().__init__()
        console = Console(stderr=True, highlight=False, markup=False, emoji=False)
        columns = SpinnerColumn(), TimeElapsedColumn(), BarColumn(12), TextColumn("{task.description}", markup=False)
        self._progress = Progress(*columns, console=console, transient=True, redirect_stdout=False)
        self._line = self._progress.add_task("Starting", total=1)
        if shows_progress:
            stack.enter_context(self._progress)

    def emit(self, record: logging.LogRecord) -> None:
        from rich.text import Text

        message = "\n".join(map(printable, record.getMessage().split("\n")))
        if record.levelno < logging.WARNING:
            self._progress.update(self._line, description=message, completed=getattr(record, "share", 0))
        else:
            colour = "yellow" if record.levelno == logging.WARNING else "red"
            text = Text.assemble((f"{record.levelname.lower()}: ", colour), message)
            self._progress.console.print(text, soft_wrap=True)


@contextmanager
def reporting(form: LogFormat = LogFormat.AUTO, shows_progress: bool = True) -> Iterator[None]:
    """Shows the log of the work within, and turns its failures into exit statuses.

    A server has no end to make progress towards, so without `shows_progress` a terminal gets only its warnings.
    """
    with ExitStack() as stack:
        is_watched = form is LogFormat.AUTO and sys.stderr.isatty()
        handler = _Terminal(stack, shows_progress) if is_watched else _Lines(form is LogFormat.JSON)
        log.addHandler(handler)
        log.setLevel(logging.DEBUG)
        stack.callback(log.removeHandler, handler)
        try:
            yield
        except BaseException as error:
            # DuckDB and numba wrap an interrupt in errors of their own.
            causes = (error, error.__cause__, error.__context__)
            if stopping.requested.is_set() or any(isinstance(each, KeyboardInterrupt) for each in causes):
                log.error("interrupted; earlier outputs are as they were")
                raise typer.Exit(INTERRUPTED) from None
            if not isinstance(error, SynclineError | OSError):
                raise
            log.error("%s", error)
            raise typer.Exit(getattr(error, "exit_status", SynclineError.exit_status)) from None
