"""A table within a sheet: its rows, and reading its columns."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress, pairwise
from typing import Any, TypeVar

from syncline.basics.errors import InputError, listing
from syncline.basics.names import folded
from syncline.basics.times import HOUR, parse_period, parse_time, window
from syncline.sheets.headers import find_header, is_hours
from syncline.sheets.reading import Number, Sheet, date_of_days

T = TypeVar("T")

HOUR_COLUMNS = {
    "start_time": "start_time start from_time time_from begin period_start",
    "end_time": "end_time end to_time time_to until period_end",
    "hour": "hour time period hours time_band time_period hour_of_day time_slot slot interval entry_hour start_hour",
}
WHEN_COLUMNS = {
    **HOUR_COLUMNS,
    "date": "date service_date business_date operating_date operating_day count_date survey_date transit_date",
    "day_type": "day_type day day_of_week weekday type_of_day service_day dow",
}

_STATISTICS = re.compile(
    r"(grand|system|overall)?(totals?|sum)|average|avg|mean|median|min(imum)?|max(imum)?|count|variance|"
    r"st(an)?d?(ard)?dev(iation)?"
)


class Table:
    """The rows below a header. What is wrong with a row is noted in `problems`, under the row's index."""

    def __init__(self, sheet: Sheet, columns: dict[str, int], first_row: int, width: int) -> None:
        self.sheet = sheet
        self.columns = columns
        self.width = width
        self.header_row, self.header = sheet.rows[first_row - 1] if first_row else (0, [])
        self._keep([row for row in sheet.rows[first_row:] if row[1] != self.header])

    @classmethod
    def find(cls, sheet: Sheet, spellings: Mapping[str, str], named: Mapping[str, str], amount: str = "") -> "Table":
        """With the name of the `amount`, a column for each hour becomes a row for each."""
        rows_above, names, columns = find_header(sheet, spellings, named)
        (table := cls(sheet, columns, rows_above, len(names))).header = names
        hours = [place for place, name in enumerate(names) if place not in columns.values() and is_hours(name)]
        is_wide = len(hours) > 1 or (amount not in columns and any(":" in names[place] for place in hours))
        if amount and is_wide and HOUR_COLUMNS.keys().isdisjoint(columns) and columns.keys() - {amount}:
            table._lengthen(hours, amount)
        return table

    def _lengthen(self, hours: list[int], amount: str) -> None:
        self.refuse_problems()
        names = self.header
        rows = ((number, [*row, *[""] * self.width][: self.width]) for number, row in self._rows)
        self.header = ["" if place in hours else name for place, name in enumerate(names)]
        self.header += [f"{names[hours[0]]} to {names[hours[-1]]}"] * 2
        self.columns |= {"hour": self.width, amount: self.width + 1}
        longer = [(number, [*row, names[place], row[place]]) for number, row in rows for place in hours if row[place]]
        self.width += 2
        self._keep(longer)

    def unread(self) -> list[str]:
        """The headings of the other columns that hold anything."""
        places = (place for place, name in enumerate(self.header) if name and place not in self.columns.values())
        return [self.header[place] for place in places if any(any(row[place : place + 1]) for _, row in self._rows)]

    def keep(self, is_kept: Iterable[object]) -> None:
        """Before any cell is read."""
        self._keep(list(compress(self._rows, is_kept)))

    def repeats(self) -> list[bool]:
        """For each row, whether an earlier one is the same in every cell."""
        keys = ["\0".join(row).rstrip("\0") for _, row in self._rows]
        if len(set(keys)) == len(keys):
            return [False] * len(keys)
        first = {key: index for index, key in reversed(list(enumerate(keys)))}
        return [first[key] != index for index, key in enumerate(keys)]

    def __len__(self) -> int:
        return len(self._rows)

    def drop_totals(self, is_known: Callable[[str], bool]) -> None:
        """Leaves out the last rows while they start with 'Total', 'Average' or another statistic."""
        end = len(self)
        while end:
            label = next(filter(None, self._rows[end - 1][1]))
            if is_known(label) or not _STATISTICS.fullmatch(folded(label)):
                break
            end -= 1
        if end < len(self):
            self._keep(self._rows[:end])

    def cells(self, place: int) -> list[str]:
        return [row[place] if place < len(row) else "" for _, row in self._rows]

    def row_numbers(self) -> list[int]:
        return [number for number, _ in self._rows]

    def column(self, *names: str) -> list[str]:
        """Each row's first filled cell among these columns."""
        places = [self.columns[name] for name in names if name in self.columns]
        cells = [""] * len(self)
        for place in places:
            own = self.cells(place)
            cells = own if place == places[0] else [first or other for first, other in zip(cells, own, strict=True)]
            if all(cells):
                break
        return cells

    def read(self, parse: Callable[..., T], *columns: Sequence[str]) -> list[T | None]:
        """Parses each distinct value once. A row for which that fails gets None, and a problem."""
        keys: Sequence[Any] = list(zip(*columns, strict=True)) if columns[1:] else columns[0]
        parsed = {}
        failed = {}
        for key in dict.fromkeys(keys):
            try:
                parsed[key] = parse(*key) if columns[1:] else parse(key)
            except ValueError as error:
                failed[key] = str(error)
        for index, key in enumerate(keys if failed else ()):
            if key in failed and index not in self._ragged and failed[key] != self.problems.get(index):
                self.problems[index] = "; ".join(filter(None, (self.problems.get(index), failed[key])))
        return list(map(parsed.get, keys))

    def windows(self, may_be_blank: bool = False) -> Sequence[tuple[int, int] | None]:
        """Returns each row's start and end, or None where it has none."""
        if not HOUR_COLUMNS.keys() & self.columns.keys():
            return [None] * len(self)
        cells = list(map(self.column, HOUR_COLUMNS))
        hours = partial(_hours, has_end="end_time" in self.columns, length_s=_slot_s({*cells[0], *cells[2]}))
        return self.read(lambda *own: None if may_be_blank and not any(own) else hours(*own), *cells)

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


def split_stamp(cell: str) -> tuple[str, str]:
    """The date, if there is one, and the time. A workbook's time that lost its format is a fraction of a day."""
    if isinstance(cell, Number) and "." in cell and (0 < float(cell) < 2 or 30_000 < float(cell) < 70_000):
        has_date = float(cell) > 2
        hours, minutes = divmod(round((float(cell) % 1 if has_date else float(cell)) * 24 * 60), 60)
        return str(date_of_days(cell)) if has_date else "", f"{hours}:{minutes:02}"
    if match := re.fullmatch(r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[ T,]+(.+)", cell):
        return match[1], match[2]
    return "", cell.removesuffix(".0")


def _slot_s(starts: set[str]) -> int:
    """Rows that give only their start last an hour, or until the next where they are evenly closer."""
    times = set()
    for cell in starts:
        with suppress(ValueError):
            times.add(parse_time(split_stamp(cell)[1]))
    return min([HOUR, *(b - a for a, b in pairwise(sorted(times)))])


def _hours(start: str, end: str, hour: str, has_end: bool, length_s: int) -> tuple[int, int]:
    start, end, hour = (split_stamp(cell)[1] for cell in (start, end, hour))
    if end or (has_end and start):
        return window(parse_time(start or hour), parse_time(end))
    try:
        first = parse_time(hour or start)
    except ValueError:
        if re.search(r"\d\D*[-\u2013\u2014]\s*\d|to", hour):
            return parse_period(hour)
        raise
    return first, first + length_s
