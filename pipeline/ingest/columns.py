"""Finding a table's header in a sheet, and reading its cells as numbers and hours."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from syncline.clock import HOUR, parse_period, parse_time, window
from syncline.errors import InputError
from syncline.ingest.sheets import Number, Sheet
from syncline.names import folded

MOST_TITLE_ROWS = 30
HOUR_COLUMNS = {
    "start_time": "start_time start from_time time_from begin period_start",
    "end_time": "end_time end to_time time_to until period_end",
    "hour": "hour time period hours time_band time_period hour_of_day",
}

_SPACES = str.maketrans("", "", " \u00a0\u202f\u2009'\u2019")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    ".": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][+-]?\d+)?"),
}


class Table:
    """The rows below a header, with cells under their usual column names."""

    def __init__(self, sheet: Sheet, columns: dict[str, int], first_row: int, width: int) -> None:
        self.sheet, self.columns, self.width = sheet, columns, width
        self._rows = sheet.rows[first_row:]
        self.header_row, self.header = sheet.rows[first_row - 1] if first_row else (0, [])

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

    def rows(self) -> Iterator[tuple[int, dict[str, str], str]]:
        """Each row's number, its cells, and what is wrong with its shape."""
        columns = self.columns.items()
        for number, row in self._rows:
            if row == self.header:
                continue
            is_ragged = self.sheet.delimiter and len(row) > self.width and any(row[self.width :])
            fault = f"has {len(row)} values where the header has {self.width}" if is_ragged else ""
            yield number, {name: row[place] if place < len(row) else "" for name, place in columns}, fault

    def cells(self, *names: str) -> Iterator[str]:
        places = [self.columns[name] for name in names if name in self.columns]
        return (row[place] for _, row in self._rows for place in places if place < len(row))


class Amounts:
    """Reads numbers with the decimal mark that the file's own cells prove."""

    def __init__(self, cells: Iterable[str], delimiter: str, decimal_mark: str) -> None:
        proven = set()
        for text in {cell.translate(_SPACES) for cell in cells if not (cell.isdigit() or isinstance(cell, Number))}:
            marks = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
            proven.update(marks if len(marks) == 1 else ())
        self._mark = decimal_mark or (proven.pop() if len(proven) == 1 else "")
        # Whoever separates cells with commas writes decimals with a point.
        self._point_is_decimal = delimiter == ","

    def __call__(self, cell: str, what: str) -> float:
        if cell.isdecimal() and len(cell) < 12:
            return float(cell)
        text = cell.translate(_SPACES).replace("\u2212", "-")
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
        if isinstance(cell, Number):
            marks = ["."]
        elif _EITHER_WAY.fullmatch(text):
            if not (self._mark or ("." in text and self._point_is_decimal)):
                raise ValueError(
                    f"{what} '{cell}' is ambiguous, as the mark may separate thousands or decimals; "
                    "save it without the separator, or set demand.decimal_mark"
                )
            marks = [self._mark or "."]
        try:
            number = float(text.replace(",", "") if marks[0] == "." else text.replace(".", "").replace(",", "."))
        except (ValueError, IndexError):
            raise ValueError(f"{what} '{cell}' is not a number") from None
        if number < 0:
            raise ValueError(f"{what} '{cell}' is negative")
        if not math.isfinite(number) or number > 1e12:
            raise ValueError(f"{what} '{cell}' is too large")
        return number


def hours_of(cells: Mapping[str, str]) -> tuple[int, int] | None:
    """A row's window. None where the table has no columns for one."""
    if not HOUR_COLUMNS.keys() & cells.keys():
        return None
    return _hours(*(_clock(cells.get(name, "")) for name in HOUR_COLUMNS), "end_time" in cells)


def _clock(cell: str) -> str:
    """A workbook's time that lost its format is a fraction of a day."""
    if isinstance(cell, Number) and "." in cell and 0 < float(cell) < 2:
        return "{}:{:02}".format(*divmod(round(float(cell) * 24 * 60), 60))
    return cell


@lru_cache(maxsize=4096)
def _hours(start: str, end: str, hour: str, has_end: bool) -> tuple[int, int]:
    if end or (has_end and start):
        return window(parse_time(start or hour), parse_time(end))
    try:
        first = parse_time(hour or start)
    except ValueError:
        if re.search(r"\d\D*[-\u2013\u2014]\s*\d|to", hour):
            return parse_period(hour)
        raise
    return first, first + HOUR
