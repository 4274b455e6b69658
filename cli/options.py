"""The arguments and flags that several commands share, and how a command takes them."""

from collections.abc import Callable
from copy import copy
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from syncline.basics.errors import CheckError, InputError
from syncline.cli.logs import LogFormat, reporting
from syncline.cli.printing import print_json

Flags = dict[str, Any]
_DEMAND = "Which demand"
_WHEN = "When"
_SEARCH = "What may move, and for what"
_OUTPUT = "What to write"


def _flag(kind: Any, name: str, metavar: str, meaning: str, panel: str | None = None) -> Any:
    option = typer.Option(name, metavar=metavar, help=meaning, rich_help_panel=panel, show_default=False)
    return Annotated[kind | None, option]


def switch(name: str, meaning: str, panel: str | None = None) -> Any:
    return typer.Option(name, metavar="", help=meaning, rich_help_panel=panel, show_default=False)


_SHARED = {
    "feed": Annotated[
        str | None, typer.Argument(metavar="FEED", help="A GTFS zip, folder or URL.", show_default=False)
    ],
    "database": Annotated[Path | None, typer.Argument(metavar="DB", help="The database.", show_default=False)],
    "counts": _flag(Path, "--counts", "FILE", "Transfer counts: CSV, TSV or xlsx.", _DEMAND),
    "od": _flag(Path, "--od", "FILE", "Trips between stations, as a list or a matrix.", _DEMAND),
    "boardings": _flag(
        Path, "--boardings", "FILE", "Boardings by stop, trip, line or hour, with alightings if known.", _DEMAND
    ),
    "over_days": _flag(float, "--over-days", "N", "The days that the boardings add up.", _DEMAND),
    "zones": _flag(Path, "--zones", "FILE", "Stops with their zone, and any shares of people.", _DEMAND),
    "stations": _flag(Path, "--stations", "FILE", "The demand's own station codes, with stop ids.", _DEMAND),
    "arrivals": _flag(
        Path, "--arrivals", "PATH", "Measured arrivals: a table, GTFS-Realtime, or a folder of either.", _DEMAND
    ),
    "duties": _flag(Path, "--duties", "FILE", "Drivers' duties: TODS, runcut.txt, or a table of their trips.", _DEMAND),
    "meet": _flag(list[str], "--meet", "FEED", "Another operator's feed, which never moves; repeatable.", _DEMAND),
    "dates": _flag(list[str], "--date", "YYYY-MM-DD", "A service date; repeatable. Default: a typical weekday.", _WHEN),
    "all_days": Annotated[bool, switch("--all-days", "A typical weekday, Saturday and Sunday.", _WHEN)],
    "periods": _flag(
        list[str], "--period", "HH:MM-HH:MM", "A period; repeatable. Default: all hours with demand.", _WHEN
    ),
    "starting": _flag(str, "--starting", "YYYY-MM-DD", "The first date on which the changes hold.", _WHEN),
    "ending": _flag(str, "--ending", "YYYY-MM-DD", "The last date on which they hold.", _WHEN),
    "days": _flag(str, "--days", "mon-thu", "The days of the week on which they hold.", _WHEN),
    "move": _flag(str, "--move", "lines|trips", "Move whole lines (the default), or single trips.", _SEARCH),
    "objective": _flag(
        str,
        "--objective",
        "journeys|transfers",
        "Shorten whole journeys (the default), or waits at transfers (the default with --counts).",
        _SEARCH,
    ),
    "solver": _flag(str, "--solver", "NAME", "For lines: ga (the default), paper, exhaustive or exact.", _SEARCH),
    "step": _flag(
        int,
        "--step",
        "SECONDS",
        "Shifts are multiples of this. Default: 60, or 10 for trips of routes that publish seconds.",
        _SEARCH,
    ),
    "spread": _flag(
        int, "--spread", "SECONDS", "Lateness to plan for. Default: 45; 0 for lines and transfers.", _SEARCH
    ),
    "lock": _flag(list[str], "--lock", "LINE", "A line that must not move; repeatable.", _SEARCH),
    "clock_face": Annotated[bool, switch("--clock-face", "Times that repeat each hour go on repeating.", _SEARCH)],
    "holds": Annotated[bool, switch("--holds", "Moving trips: a trip may stand longer at an interchange.", _SEARCH)],
    "retime": Annotated[bool, switch("--retime", "First set running times from --arrivals.", _SEARCH)],
    "max_moved": _flag(str, "--max-moved", "N|N%", "Move at most this many of the planned trips.", _SEARCH),
    "seed": _flag(int, "--seed", "N", "The seed of the search. Default: 0.", _SEARCH),
    "seconds": _flag(
        float, "--seconds", "N", "A clock limit for the job. Writing its files takes a little longer.", _SEARCH
    ),
    "out": _flag(Path, "--out", "FILE.zip", "The adjusted feed.", _OUTPUT),
    "db": _flag(Path, "--db", "FILE", "The database. Default: beside the adjusted feed, if there is one.", _OUTPUT),
    "report": _flag(Path, "--report", "FILE.html", "A report that opens offline.", _OUTPUT),
    "changes": _flag(
        Path, "--changes", "FILE", "Every moved trip, as CSV; or as xlsx, with the papers to hand on.", _OUTPUT
    ),
    "config": _flag(Path, "--config", "FILE.toml", "A settings file; see `syncline init`. Flags override it."),
    "json": Annotated[bool, switch("--json", "Print the result as JSON.", _OUTPUT)],
    "log": _flag(LogFormat, "--log", "auto|plain|json", "How progress and warnings go to standard error.", _OUTPUT),
}
DEMAND = "od boardings over_days counts stations zones arrivals duties meet"
WHEN = "dates all_days periods"
SPAN = "starting ending days"
SEARCH = "move objective solver step spread lock clock_face holds max_moved seed seconds"
USUAL = "config json log"
WHOLE_JOB = f"feed out {DEMAND} {WHEN} {SPAN} {SEARCH} retime db report changes {USUAL}"
Plan = Annotated[int | None, typer.Option(metavar="N", help="A kept plan. Default: the latest.", show_default=False)]


Only = Annotated[str | None, typer.Option(metavar="1,3-5", help="Adopt just these proposals.", show_default=False)]
Replan = Annotated[bool, switch("--force", "Plan again even if nothing has changed.")]
Force = Annotated[bool, switch("--force", "Replace the file if it exists.")]


def spare(path: Path, force: bool) -> None:
    """The file may hold someone's work."""
    if path.exists() and not force:
        raise InputError(f"{path} exists; name another file, or replace it with --force")


class _PlainHelp:
    """typer would show `--help` with a type."""

    def get_help_option(self, context: Any) -> Any:
        if option := super().get_help_option(context):  # type: ignore[misc]
            option.metavar = ""
        return option


class _Group(_PlainHelp, TyperGroup):
    pass


class _Command(_PlainHelp, TyperCommand):
    pass


app = typer.Typer(cls=_Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _in_the_first_panel(annotation: Any) -> Any:
    option = copy(annotation.__metadata__[0])
    option.rich_help_panel = None
    return Annotated[annotation.__origin__, option]


def command(
    panel: str, *shared: str, common: str = "", prints: Callable[[Any], None]
) -> Callable[[Callable[..., Any]], None]:
    """Adds a command with its own parameters and these shared ones, which it gets as `config` and `flags`.

    The help lists the `common` ones first. What it returns is printed once its log has ended.
    """
    first = common.split()
    names = [*first, *(name for name in " ".join(shared).split() if name not in first)]

    def add(function: Callable[..., Any]) -> None:
        def call(**given: Any) -> None:
            flags = {
                name: value
                for name in names
                if (value := given.pop(name)) is not None and value is not False and value != []
            }
            config = flags.pop("config", None)
            as_json = flags.pop("json", False)
            if "database" in flags:
                flags["db"] = flags.pop("database")
            with reporting(flags.pop("log", LogFormat.AUTO)):
                result = function(config, flags, **given)
            (print_json if as_json else prints)(result)
            if isinstance(result, dict) and result.get("faults") and result.get("status") != "written":
                raise typer.Exit(CheckError.exit_status)

        own = [each.replace(kind=Parameter.KEYWORD_ONLY) for each in signature(function).parameters.values()][2:]
        added = [
            Parameter(
                name,
                Parameter.KEYWORD_ONLY,
                annotation=_in_the_first_panel(_SHARED[name]) if name in first else _SHARED[name],
                default=False if _SHARED[name].__origin__ is bool else None,
            )
            for name in names
        ]
        call.__signature__ = Signature([*added[: len(first)], *own, *added[len(first) :]])  # type: ignore[attr-defined]
        call.__annotations__ = {each.name: each.annotation for each in (*own, *added)}
        app.command(function.__name__.rstrip("_"), cls=_Command, help=function.__doc__, rich_help_panel=panel)(call)

    return add
