"""Which kind of day a table's rows are for. Several days of one kind give their mean."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from syncline.basics.times import day_type, day_types, is_day_first, parse_date
from syncline.sheets.columns import Table, split_stamp


class Day(NamedTuple):
    label: str  # Its date, or what it is called.
    kinds: tuple[str, ...]


def days_of(table: Table, otherwise: Day) -> list[Day]:
    """A row's date decides, or else its type of day."""
    if "date" in table.columns:
        cells = table.column("date")
    elif stamps := {cell: date for cell in set(table.column("start_time", "hour")) if (date := split_stamp(cell)[0])}:
        cells = [stamps.get(cell, "") for cell in table.column("start_time", "hour")]
    elif "day_type" in table.columns:
        cells = table.column("day_type")
    else:
        return [otherwise] * len(table)
    return [day or otherwise for day in table.read(partial(_day, day_first=is_day_first(set(cells))), cells)]


def _day(cell: str, day_first: bool | None) -> Day:
    if not re.search(r"\d", cell):
        if not (kinds := day_types(cell)) and "holiday" not in cell.lower():
            raise ValueError(f"'{cell}' is neither a date nor a kind of day, such as Weekday or Saturday")
        return Day(cell.lower(), kinds)
    date = read_date(split_stamp(cell)[0] or cell, day_first)
    return Day(str(date), (day_type(date),))


def shares_of(days: Sequence[Day]) -> dict[str, float]:
    """What one day counts for in the mean of each kind."""
    return {kind: 1 / count for kind, count in Counter(kind for day in days for kind in day.kinds).items()}


def dates_of(table: Table) -> Sequence[dt.date | None]:
    if "date" not in table.columns:
        return [None] * len(table)
    cells = table.column("date")
    return table.read(partial(read_date, day_first=is_day_first(set(cells))), cells)


def read_date(cell: str, day_first: bool | None) -> dt.date:
    """A spreadsheet's date that lost its format is a count of days."""
    if re.fullmatch(r"[3-6]\d{4}", cell):
        return dt.date(1899, 12, 30) + dt.timedelta(int(cell))
    return parse_date(cell, day_first)
