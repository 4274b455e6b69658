"""The `syncline` command. Each subcommand loads its work only when it runs, so that starting is quick."""

import gc
import importlib
import io
import signal
import sys
from typing import Annotated

import typer

from syncline.basics import stopping
from syncline.cli.options import app
from syncline.cli.process import tune_process
from syncline.version import VERSION

for group in (
    "for_schedulers",
    "vehicles",
    "service",
    "for_jobs",
    "for_analysts",
    "stages",
):  # Each adds its commands, in the order of the help.
    importlib.import_module(f"syncline.cli.{group}")


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"syncline {VERSION}")
        raise typer.Exit


@app.callback()
def syncline(
    version: Annotated[
        bool, typer.Option("--version", metavar="", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Move the departures of a GTFS feed by a few minutes, so that connections work.

    New here? Try `syncline demo`, and then `syncline open` with your own feed.

    Exit status: 0 done, 1 a check or a write failed, 2 bad input or usage, 3 the database is in use.
    """


def main() -> None:
    tune_process()
    # A scheduler's request to stop clears up like Ctrl-C.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, stopping.on_signal)
    sys.unraisablehook = lambda lost: None if stopping.requested.is_set() else sys.__unraisablehook__(lost)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # On Windows, a pipe or a file would get a code page that lacks most names.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        app(prog_name="syncline")
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        gc.freeze()  # Spares a last walk over every object.
