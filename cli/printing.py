"""Rows on standard output, as a table, CSV or JSON."""

import decimal
import json
import math
import re
import shutil
import sys
import textwrap
from collections.abc import Sequence
from enum import StrEnum
from typing import Any

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class TableFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def printable(text: str) -> str:
    """A name from a feed must not steer the terminal."""
    return _CONTROL.sub(" ", text)


def say(text: str = "") -> None:
    print(printable(text))


def print_titled(sentences: Sequence[tuple[str, str]]) -> None:
    """Each beside its title. Only a terminal gets its lines broken, so that a log keeps a sentence on one."""
    indent = max((len(title) for title, _ in sentences), default=0) + 2
    width = min(shutil.get_terminal_size().columns, 130) if sys.stdout.isatty() else 10**6
    for title, text in sentences:
        first = title.ljust(indent)
        others = " " * indent
        print(
            textwrap.fill(
                printable(text), max(width, 40), initial_indent=first, subsequent_indent=others, break_on_hyphens=False
            )
        )


def print_json(value: Any) -> None:
    print(json.dumps(_jsonable(value), indent=2, default=str))


def print_rows(header: Sequence[str], rows: Sequence[Sequence[Any]], form: TableFormat = TableFormat.TABLE) -> None:
    if form is TableFormat.JSON:
        print_json([dict(zip(header, row, strict=True)) for row in rows])
    elif form is TableFormat.CSV:
        from syncline.sheets.writing import write_csv

        write_csv(sys.stdout, header, rows)
    else:
        _print_table(header, rows)


def _print_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, name in enumerate(header):
        is_numeric = all(re.fullmatch(r"([-+]?\d[\d,.:]*( s|%)?)?", _shown(row[place])) for row in rows)
        table.add_column(Text(printable(name)), justify="right" if is_numeric and place else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_shown(cell)) for cell in row))
    with (console := Console(width=None if sys.stdout.isatty() else 10_000)).capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _shown(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:,.2f}"
    if isinstance(cell, list):
        return ", ".join(map(_shown, cell))
    return "" if cell is None else printable(str(cell))


def _jsonable(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, decimal.Decimal | float):
        return float(value) if math.isfinite(value) else None
    return value
