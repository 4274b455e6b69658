"""Which kind of day a table's sheets and rows are for."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from syncline.clock import day_type, is_day_first, parse_date
from syncline.sheets.columns import Table
from syncline.sheets.reading import Sheet
from syncline.store.connection import Store

K = TypeVar("K", bound=Hashable)

_DAY_TYPES = ("weekday", "saturday", "sunday")


def sheets_by_day(store: Store, path: Path, sheets: list[Sheet]) -> dict[str, Sheet]:
    by_day = {day: sheet for sheet in reversed(sheets) for day in _DAY_TYPES if day in sheet.title.lower()}
    chosen = by_day if len(by_day) > 1 else {"any": sheets[0]}
    if len(sheets) > len(chosen) == 1:
        store.warn(f"{path.name}: only the sheet '{sheets[0].title}' is read; demand.sheet chooses another")
    return chosen


def dates_of(table: Table) -> Sequence[dt.date | None]:
    if "date" not in table.columns:
        return [None] * len(table)
    cells = table.column("date")
    return table.read(partial(read_date, day_first=is_day_first(set(cells))), cells)


def daily_means(
    day: str, dates: Sequence[dt.date | None], keys: Iterable[K], amounts: Iterable[float]
) -> dict[tuple[str, K], float]:
    """By kind of day and key. Several dates give the mean of each kind of day."""
    kinds = {date: day_type(date) if date else day for date in set(dates)}
    days, totals = Counter(kinds.values()), defaultdict[tuple[str, K], float](float)
    for date, key, amount in zip(dates, keys, amounts, strict=True):
        totals[kinds[date], key] += amount / days[kinds[date]]
    return totals


def read_date(cell: str, day_first: bool | None) -> dt.date:
    """A spreadsheet's date that lost its format is a count of days."""
    return (
        dt.date(1899, 12, 30) + dt.timedelta(int(cell))
        if re.fullmatch(r"[3-6]\d{4}", cell)
        else parse_date(cell, day_first)
    )
