"""The arguments and flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


def _flag(name: str, metavar: str | None, meaning: str, panel: str | None = None) -> Any:
    return typer.Option(name, metavar=metavar, help=meaning, rich_help_panel=panel, show_default=False)


class LogFormat(StrEnum):
    AUTO = "auto"
    PLAIN = "plain"
    JSON = "json"


class TableFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


Feed = Annotated[str | None, typer.Argument(metavar="FEED", help="A GTFS zip, folder or URL.", show_default=False)]
DatabaseArgument = Annotated[Path | None, typer.Argument(metavar="DB", help="The database.", show_default=False)]

Counts = Annotated[Path | None, _flag("--counts", "FILE", "Transfer counts: CSV, TSV or xlsx.", "Demand")]
Od = Annotated[Path | None, _flag("--od", "FILE", "Trips between stations, as a list or a matrix.", "Demand")]
Stations = Annotated[
    Path | None, _flag("--stations", "FILE", "The demand's own station codes, with stop ids.", "Demand")
]

Dates = Annotated[
    list[str] | None, _flag("--date", "YYYY-MM-DD", "A service date; repeatable. Default: a typical weekday.", "When")
]
AllDays = Annotated[bool, _flag("--all-days", None, "A typical weekday, Saturday and Sunday.", "When")]
Periods = Annotated[
    list[str] | None, _flag("--period", "HH:MM-HH:MM", "A period; repeatable. Default: all counted hours.", "When")
]

Move = Annotated[
    str | None, _flag("--move", "lines|trips", "Move whole lines (the default), or single trips.", "Search")
]
Solver = Annotated[
    str | None, _flag("--solver", "NAME", "For lines: ga (the default), paper, exhaustive or exact.", "Search")
]
Step = Annotated[
    int | None,
    _flag(
        "--step",
        "SECONDS",
        "Shifts are multiples of this. Default: 60, or 10 for trips of routes that publish seconds.",
        "Search",
    ),
]
Spread = Annotated[
    int | None, _flag("--spread", "SECONDS", "Lateness to plan for. Default: 0; 45 for trips.", "Search")
]
Lock = Annotated[list[str] | None, _flag("--lock", "LINE", "A line that must not move; repeatable.", "Search")]
Seed = Annotated[int | None, _flag("--seed", "N", "The seed of the search. Default: 0.", "Search")]
Seconds = Annotated[float | None, _flag("--seconds", "N", "A clock limit for the search.", "Search")]

Out = Annotated[Path | None, _flag("--out", "FILE.zip", "The adjusted feed.", "Output")]
Db = Annotated[Path | None, _flag("--db", "FILE", "The database. Default: beside the adjusted feed.", "Output")]
Report = Annotated[Path | None, _flag("--report", "FILE.html", "A report that opens offline.", "Output")]
Changes = Annotated[Path | None, _flag("--changes", "FILE.csv", "A list of every moved run.", "Output")]
Json = Annotated[bool, _flag("--json", None, "Print the result as JSON.", "Output")]
Log = Annotated[
    LogFormat, _flag("--log", "auto|plain|json", "How progress and warnings go to standard error.", "Output")
]
Format = Annotated[TableFormat, _flag("--format", "table|csv|json", "How the rows are printed.", "Output")]

Config = Annotated[
    Path | None, _flag("--config", "FILE.toml", "A settings file; see `syncline init`. Flags override it.")
]

_NOT_SETTINGS = ("config", "as_json", "log", "force", "plan", "adjusted")


def flags(arguments: dict[str, Any]) -> dict[str, Any]:
    """Of a command's arguments, the settings that were given."""
    return {
        name: value
        for name, value in arguments.items()
        if name not in _NOT_SETTINGS and value is not False and value != [] and not callable(value)
    }
