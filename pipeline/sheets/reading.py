"""A table as people save it, CSV, TSV or xlsx, into rows of text cells."""

import csv
import datetime as dt
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import filterfalse, islice, pairwise, repeat
from pathlib import Path
from typing import Any

from syncline.basics.encoding import decoded
from syncline.basics.errors import InputError
from syncline.basics.times import clock_text
from syncline.gtfs.archive import check_size
from syncline.settings.model import Settings

_DELIMITERS = ",;\t|"
_PADDING = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# What keeps a spreadsheet from taking text for a formula or a number: a leading apostrophe, or ="007".
_KEPT_AS_TEXT = re.compile(r"""'([=+\-@'].*)|="(.*)\"""", re.DOTALL)
MOST_SAMPLED_LINES = 500


class Number(str):
    """A cell that a workbook stores as a number, so that its decimal mark is certain."""

    day_zero = dt.date(1899, 12, 30)  # A date that lost its format is the number of days since then.


class _NumberOf1904(Number):
    """The same in a workbook that counts its days as old Macs did."""

    day_zero = dt.date(1904, 1, 1)


class Merged(str):
    """A cell that has its text from the one above, with which it is merged."""


@dataclass
class Sheet:
    label: str
    title: str
    rows: list[tuple[int, list[str]]]  # The rows that are not empty, each with its number.
    delimiter: str = ""

    @property
    def name(self) -> str:
        """Its label without the file's folder."""
        sheet_part = f", sheet '{self.title}'" if self.title else ""
        return Path(self.label.removesuffix(sheet_part)).name + sheet_part


def date_of_days(cell: str) -> dt.date:
    """Returns the date that a spreadsheet means by this number."""
    day_zero = cell.day_zero if isinstance(cell, Number) else Number.day_zero
    return day_zero + dt.timedelta(int(float(cell)))


def read_sheets(path: Path, settings: Settings, is_known: Callable[[str], bool], hidden: str = "") -> list[Sheet]:
    """`is_known` recognises the feed's names, which tells code pages apart. `hidden` names a sheet to read even so."""
    try:
        check_size(str(path), path.stat().st_size, settings.input)
        _refuse_long_lines(path, settings.input.max_line_bytes)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{path}: is an old or password-protected Excel file; save it as plain xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        sheets = _workbook(path, data, settings, hidden)
    else:
        text = decoded(data, settings.demand.encoding, partial(_known_names, is_known))
        sheets = [_delimited(path, text, settings)]
    if not (filled := [sheet for sheet in sheets if sheet.rows]):
        raise InputError(f"{path}: is empty")
    return filled


def _refuse_long_lines(path: Path, most_bytes: int) -> None:
    """Before the file is in memory."""
    with path.open(encoding="latin-1", newline="") as file:
        if path.stat().st_size > most_bytes and not file.read(4).startswith(
            ("PK\x03\x04", _OLD_EXCEL.decode("latin-1"))
        ):
            file.seek(0)
            for number, line in enumerate(iter(partial(file.readline, most_bytes + 2), ""), start=1):
                if len(line) > most_bytes + 1:
                    raise InputError(f"{path}, row {number}: is longer than the limit, input.max_line_bytes")


def _known_names(is_known: Callable[[str], bool], text: str) -> int:
    """Returns how many of the cells that depend on the encoding are known."""
    lines = islice(filterfalse(str.isascii, dict.fromkeys(text.splitlines())), MOST_SAMPLED_LINES)
    cells = {cell.strip() for line in lines for cell in re.split(f'[{_DELIMITERS}"]', line)}
    return sum(map(is_known, filterfalse(str.isascii, cells)))


def _delimited(path: Path, text: str, settings: Settings) -> Sheet:
    number = 1
    has_guards = "'" in text or "=" in text

    def lines() -> Iterator[str]:
        for number, line in enumerate(io.StringIO(text, newline=""), start=1):
            yield "\n" if number == 1 and re.fullmatch(r'"?sep=.{1,2}\s*', line, re.IGNORECASE) else line

    def agreement(delimiter: str) -> tuple[int, int]:
        """How many of the first lines split into the same number of cells, and into how many."""
        rows = (next(csv.reader([line], delimiter=delimiter), []) for line in islice(lines(), 60))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    def records() -> Iterator[tuple[int, list[str]]]:
        nonlocal number
        reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            if reader.line_num > number and any(cell.count(delimiter) > 2 and "\n" in cell for cell in row):
                raise InputError(f"{path}, row {number}: a quote is opened and not closed")
            cells = [cell.strip(_PADDING) for cell in row]
            yield number, list(map(_unguarded, cells)) if has_guards else cells
            number = reader.line_num + 1

    try:
        delimiter = max(_DELIMITERS, key=agreement)
        return Sheet(str(path), "", _filled(path, _split(text, delimiter) or records(), settings), delimiter)
    except csv.Error as error:
        raise InputError(f"{path}, row {number}: cannot be read as a table ({error}); is a quote left open?") from None


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]] | None:
    """Many times quicker, for a table with nothing to unquote or to trim."""
    text = text.replace("\r\n", "\n")
    signs = ["\n ", " \n", f" {delimiter}", f"{delimiter} ", *"\"'=", *_PADDING[1:].replace("\n", "")]
    if text != text.strip(" ") or any(sign in text for sign in signs if sign != delimiter):
        return None
    return enumerate(map(str.split, text.split("\n"), repeat(delimiter)), start=1)


def _workbook(path: Path, data: bytes, settings: Settings, hidden: str) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as opened, warnings.catch_warnings(action="ignore"):
            check_size(str(path), sum(entry.file_size for entry in opened.infolist()), settings.input)
            sheets = []
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            # Only a workbook that is loaded in full tells of formulas and merged cells, and that is slow.
            in_full = cache(lambda: openpyxl.load_workbook(io.BytesIO(data)))
            for page in book.worksheets:
                if page.sheet_state == "visible" or settings.demand.sheet or page.title == hidden:
                    rows = _rows_of(path, page, book.epoch, in_full, settings)
                    sheets.append(Sheet(f"{path}, sheet '{page.title}'", page.title, rows))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of every layer below it through.
        raise InputError(f"{path}: not a readable xlsx workbook ({error})") from None
    wanted = settings.demand.sheet
    if wanted and not (chosen := [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]):
        raise InputError(f"{path}: has no sheet '{wanted}', only {', '.join(repr(sheet.title) for sheet in sheets)}")
    return chosen if wanted else sheets


def _rows_of(
    path: Path, page: Any, epoch: dt.datetime, in_full: Callable[[], Any], settings: Settings
) -> list[tuple[int, list[str]]]:
    """A formula that no spreadsheet has worked out is not blank, so it is refused where it is read."""
    from openpyxl.cell.read_only import EMPTY_CELL

    def text(cell: Any) -> str:
        is_without_value = cell.value is None and cell.data_type == "n" and cell is not EMPTY_CELL
        if is_without_value and in_full()[page.title].cell(cell.row, cell.column).data_type == "f":
            return "a formula without a value"
        return _cell(cell.value, epoch)

    page.reset_dimensions()
    rows = _filled(path, ((number, list(map(text, row))) for number, row in enumerate(page.rows, start=1)), settings)
    # A cell that is merged with the one above it looks blank.
    if any(len(row) < len(above) or not all(row) for (_, above), (_, row) in pairwise(rows)):
        _unmerge(dict(rows), in_full()[page.title].merged_cells.ranges)
    return rows


def _unmerge(rows: dict[int, list[str]], ranges: Iterable[Any]) -> None:
    """A cell that is merged over several rows holds for each."""
    for cells in ranges:
        place = cells.min_col - 1
        for text in rows.get(cells.min_row, [])[place : place + 1]:
            for row in filter(None, map(rows.get, range(cells.min_row + 1, cells.max_row + 1))):
                row += [""] * (place + 1 - len(row))
                row[place] = Merged(text)


def _filled(path: Path, rows: Iterator[tuple[int, list[str]]], settings: Settings) -> list[tuple[int, list[str]]]:
    filled = list(islice((row for row in rows if any(row[1])), settings.input.max_rows + 2))
    if len(filled) > settings.input.max_rows + 1:
        raise InputError(f"{path}: has more than the limit of {settings.input.max_rows:,} rows, input.max_rows")
    return filled


def _unguarded(cell: str) -> str:
    if cell[:1] in ("'", "=") and (match := _KEPT_AS_TEXT.fullmatch(cell)):
        return match[1] or match[2]
    return cell


def _cell(value: Any, epoch: dt.datetime) -> str:
    """A date and time is stored as a float, which may fall a moment short of its second."""
    if isinstance(value, dt.datetime) and (
        value.year <= 1900 or value - epoch < dt.timedelta(days=6)
    ):  # A time past 24:00.
        value -= epoch if epoch.year == 1904 else dt.datetime(1899, 12, 31)
    if isinstance(value, dt.datetime):
        value = (value + dt.timedelta(seconds=0.5)).replace(microsecond=0)
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        return clock_text(round(value.total_seconds()))
    if isinstance(value, int | float) and not isinstance(value, bool):
        kind = _NumberOf1904 if epoch.year == 1904 else Number
        return kind(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip(_PADDING)
