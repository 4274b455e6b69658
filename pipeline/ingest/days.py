"""Which kind of day a table's rows are for. Several days of one kind give their mean."""

import datetime as dt
import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from syncline.basics.times import day_type, day_types, is_day_first, parse_date
from syncline.sheets.columns import Table, split_stamp
from syncline.sheets.reading import date_of_days

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# With these, a row adds up the days from its date to its end, on the days of the week that are marked with a 1.
PERIOD_COLUMNS = {"end_date": "end_date ridership_end_date to_date", **{name: name for name in _WEEK}}
LONGEST_PERIOD_DAYS = 4000


class Day(NamedTuple):
    label: str  # Its date, or what it is called.
    kinds: tuple[str, ...]
    length: float = 1  # How many days its numbers add up.


def days_of(table: Table, otherwise: Day) -> list[Day]:
    """A row's date or period decides, or else its type of day."""
    if {"date", "end_date"} <= table.columns.keys():
        columns = [table.column(name) for name in ("date", *PERIOD_COLUMNS)]
        read_period = partial(_period, day_first=is_day_first({*columns[0], *columns[1]}))
        return [day or otherwise for day in table.read(read_period, *columns)]
    times = table.column("start_time", "hour", "trip_start")
    if "date" in table.columns:
        cells = table.column("date")
    elif stamps := {cell: date for cell in set(times) if (date := split_stamp(cell)[0])}:
        cells = [stamps.get(cell, "") for cell in times]
    elif "day_type" in table.columns:
        cells = table.column("day_type")
    else:
        return [otherwise] * len(table)
    return [day or otherwise for day in table.read(partial(_day, day_first=is_day_first(set(cells))), cells)]


def _period(start: str, end: str, *marks: str, day_first: bool | None) -> Day:
    first = read_date(start, day_first)
    last = read_date(end or start, day_first)
    if not 0 <= (last - first).days < LONGEST_PERIOD_DAYS:
        raise ValueError(f"the period from {first} to {last} ends before it starts, or lasts over ten years")
    dates = [first + dt.timedelta(days) for days in range((last - first).days + 1)]
    is_marked = [bool(mark.strip("0.,")) for mark in marks]
    if any(is_marked):
        dates = [date for date in dates if is_marked[date.weekday()]]
    if not dates:
        raise ValueError(f"none of its days of the week lies between {first} and {last}")
    label = str(first) if first == last else f"{first} to {last}"
    return Day(label, tuple(sorted(set(map(day_type, dates)))), len(dates))


def _day(cell: str, day_first: bool | None) -> Day:
    if not re.search(r"\d", cell):
        if not (kinds := day_types(cell)) and "holiday" not in cell.lower():
            raise ValueError(f"'{cell}' is neither a date nor a kind of day, such as Weekday or Saturday")
        return Day(cell.lower(), kinds)
    date = read_date(split_stamp(cell)[0] or cell, day_first)
    return Day(str(date), (day_type(date),))


def dates_of(table: Table) -> Sequence[dt.date | None]:
    if "date" not in table.columns:
        return [None] * len(table)
    cells = table.column("date")
    return table.read(partial(read_date, day_first=is_day_first(set(cells))), cells)


def read_date(cell: str, day_first: bool | None) -> dt.date:
    """A spreadsheet's date that lost its format is a count of days."""
    if re.fullmatch(r"[3-6]\d{4}", cell):
        return date_of_days(cell)
    return parse_date(cell, day_first)
