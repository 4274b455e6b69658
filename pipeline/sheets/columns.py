"""A table within a sheet: finding its header, and reading its columns."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from syncline.clock import HOUR, parse_period, parse_time, window
from syncline.errors import InputError, listing
from syncline.names import folded
from syncline.sheets.reading import Number, Sheet

T = TypeVar("T")

MOST_TITLE_ROWS = 30
HOUR_COLUMNS = {
    "start_time": "start_time start from_time time_from begin period_start",
    "end_time": "end_time end to_time time_to until period_end",
    "hour": "hour time period hours time_band time_period hour_of_day",
}

_TOTALS = ("total", "totals", "grandtotal", "sum")


class Table:
    """The rows below a header. What is wrong with a row is noted in `problems`, under the row's index."""

    def __init__(self, sheet: Sheet, columns: dict[str, int], first_row: int, width: int) -> None:
        self.sheet, self.columns, self.width = sheet, columns, width
        self.header_row, self.header = sheet.rows[first_row - 1] if first_row else (0, [])
        self._keep([row for row in sheet.rows[first_row:] if row[1] != self.header])

    @classmethod
    def find(cls, sheet: Sheet, spellings: Mapping[str, str]) -> "Table":
        """The header is the first of the top rows that has the most known column names."""
        usual = {folded(spelling): name for name, listed in spellings.items() for spelling in listed.split()}

        def known(index: int) -> list[tuple[str, int]]:
            keys = (folded(re.sub(r"\(s(ec|econds)?\)", "", cell)) for cell in sheet.rows[index][1])
            return [(usual[key], place) for place, key in enumerate(keys) if key in usual]

        best = max(range(min(len(sheet.rows), MOST_TITLE_ROWS)), key=lambda index: len(dict(known(index))))
        number, header = sheet.rows[best]
        columns = dict(known(best))
        for name, place in known(best):
            if columns[name] != place:
                both = f"'{header[place]}' and '{header[columns[name]]}'"
                raise InputError(f"{sheet.label}, row {number}: the columns {both} both mean {name}; remove one")
        return cls(sheet, columns, best + 1, len(header))

    def __len__(self) -> int:
        return len(self._rows)

    def drop_totals(self, is_known: Callable[[str], bool]) -> None:
        """A last row that starts with 'Total' is a sum, and no more data."""
        label = next(filter(None, self._rows[-1][1])) if self._rows else ""
        if folded(label) in _TOTALS and not is_known(label):
            self._keep(self._rows[:-1])

    def row_numbers(self) -> list[int]:
        return [number for number, _ in self._rows]

    def column(self, *names: str) -> list[str]:
        """Each row's first filled cell among these columns."""
        places = [self.columns[name] for name in names if name in self.columns]
        cells = [""] * len(self)
        for place in places:
            own = [row[place] if place < len(row) else "" for _, row in self._rows]
            cells = own if place == places[0] else [first or other for first, other in zip(cells, own, strict=True)]
            if all(cells):
                break
        return cells

    def read(self, parse: Callable[..., T], *columns: Sequence[str]) -> list[T | None]:
        """Parses each distinct value once. A row for which that fails gets None, and a problem."""
        keys: Sequence[Any] = list(zip(*columns, strict=True)) if columns[1:] else columns[0]
        parsed, failed = {}, {}
        for key in dict.fromkeys(keys):
            try:
                parsed[key] = parse(*key) if columns[1:] else parse(key)
            except ValueError as error:
                failed[key] = str(error)
        for index, key in enumerate(keys if failed else ()):
            if key in failed and index not in self._ragged and failed[key] != self.problems.get(index):
                self.problems[index] = "; ".join(filter(None, (self.problems.get(index), failed[key])))
        return list(map(parsed.get, keys))

    def windows(self) -> Sequence[tuple[int, int] | None]:
        """Each row's start and end; None where the table has no columns for them."""
        if not HOUR_COLUMNS.keys() & self.columns.keys():
            return [None] * len(self)
        return self.read(partial(_hours, has_end="end_time" in self.columns), *map(self.column, HOUR_COLUMNS))

    def refuse_problems(self) -> None:
        if self.problems:
            places = [f"row {self._rows[index][0]}: {problem}" for index, problem in sorted(self.problems.items())]
            raise InputError(listing(f"{self.sheet.label}: cannot be used:", places))

    def _keep(self, rows: list[tuple[int, list[str]]]) -> None:
        """A value too many or too few would move the others under the wrong names."""
        self._rows = rows
        last_read = max(self.columns.values(), default=0)
        self._ragged = {
            index: f"has {len(row)} values where the header has {self.width}"
            for index, (_, row) in enumerate(rows if self.sheet.delimiter else ())
            if len(row) != self.width and (len(row) < last_read or any(row[self.width :]))
        }
        self.problems = dict(self._ragged)


def _clock(cell: str) -> str:
    """A workbook's time that lost its format is a fraction of a day."""
    if isinstance(cell, Number) and "." in cell and 0 < float(cell) < 2:
        return "{}:{:02}".format(*divmod(round(float(cell) * 24 * 60), 60))
    return cell.removesuffix(".0")


def _hours(start: str, end: str, hour: str, has_end: bool) -> tuple[int, int]:
    start, end, hour = map(_clock, (start, end, hour))
    if end or (has_end and start):
        return window(parse_time(start or hour), parse_time(end))
    try:
        first = parse_time(hour or start)
    except ValueError:
        if re.search(r"\d\D*[-\u2013\u2014]\s*\d|to", hour):
            return parse_period(hour)
        raise
    return first, first + HOUR
