"""A table as people save it, CSV, TSV or xlsx, into rows of text cells."""

import csv
import datetime as dt
import io
import re
import warnings
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, repeat
from pathlib import Path
from typing import Any

from syncline.basics.encoding import WESTERN, decoded, from_code_page, wide_encoding
from syncline.basics.errors import InputError
from syncline.basics.times import clock_text
from syncline.gtfs.archive import check_size
from syncline.settings.model import Settings

_DELIMITERS = ",;\t|"
_CODE_PAGES = [WESTERN, *(f"cp{n}" for n in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950, 850))]
_PADDING = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# What keeps a spreadsheet from taking text for a formula or a number: a leading apostrophe, or ="007".
_KEPT_AS_TEXT = re.compile(r"""'([=+\-@'].*)|="(.*)\"""", re.DOTALL)
_WITHOUT_A_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


class Number(str):
    """A cell that a workbook stores as a number, so that its decimal mark is certain."""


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
        sheets = [_delimited(path, _text(path, data, settings.demand.encoding, is_known), settings)]
    if not (filled := [sheet for sheet in sheets if sheet.rows]):
        raise InputError(f"{path}: is empty")
    return filled


def _refuse_long_lines(path: Path, most_bytes: int) -> None:
    """Before the file is in memory."""
    with path.open(encoding="latin-1", newline="") as file:
        if path.stat().st_size > most_bytes and not file.read(4).startswith(
            ("PK\x03\x04", _OLD_EXCEL.decode("latin-1"))
        ):
            for number, line in enumerate(iter(partial(file.readline, most_bytes + 2), ""), start=1):
                if len(line) > most_bytes + 1:
                    raise InputError(f"{path}, row {number}: is longer than the limit, input.max_line_bytes")


def _text(path: Path, data: bytes, code_page: str, is_known: Callable[[str], bool]) -> str:
    try:
        if not (code_page or wide_encoding(data)):
            data.decode()
    except UnicodeDecodeError:
        sample = b"\n".join(list(dict.fromkeys(line for line in data.splitlines() if not line.isascii()))[:500])

        def recognised(page: str) -> int:
            cells = set(re.split(f'[{_DELIMITERS}"\n]', from_code_page(sample, page)))
            return sum(is_known(cell.strip()) for cell in cells if not cell.isascii())

        code_page = max(_CODE_PAGES, key=recognised)
    try:
        return decoded(data, code_page)
    except UnicodeError:
        raise InputError(f"{path}: is not readable text; save it as UTF-8") from None


def _delimited(path: Path, text: str, settings: Settings) -> Sheet:
    number, has_guards = 1, "'" in text or "=" in text

    def lines() -> Iterator[str]:
        for number, line in enumerate(io.StringIO(text, newline=""), start=1):
            if len(line) > settings.input.max_line_bytes:
                raise InputError(f"{path}, row {number}: is longer than the limit, input.max_line_bytes")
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
        return Sheet(str(path), "", _filled(path, _split(text, delimiter, settings) or records(), settings), delimiter)
    except csv.Error as error:
        raise InputError(f"{path}, row {number}: cannot be read as a table ({error}); is a quote left open?") from None


def _split(text: str, delimiter: str, settings: Settings) -> Iterator[tuple[int, list[str]]] | None:
    """Many times quicker, for a table with nothing to unquote or to trim."""
    text, signs = (
        text.replace("\r\n", "\n"),
        ["\n ", " \n", f" {delimiter}", f"{delimiter} ", *"\"'=", *_PADDING[1:].replace("\n", "")],
    )
    if text != text.strip(" ") or any(sign in text for sign in signs if sign != delimiter):
        return None
    lines = text.split("\n")
    if max(map(len, lines)) >= settings.input.max_line_bytes:
        return None
    return enumerate(map(str.split, lines, repeat(delimiter)), start=1)


def _workbook(path: Path, data: bytes, settings: Settings, hidden: str) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as opened, warnings.catch_warnings(action="ignore"):
            check_size(str(path), sum(entry.file_size for entry in opened.infolist()), settings.input)
            sheets = []
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for page in book.worksheets:
                if not (page.sheet_state == "visible" or settings.demand.sheet or page.title == hidden):
                    continue
                page.reset_dimensions()
                xml = opened.read(page._worksheet_path)
                rows = _unmerged(_texts(page, book.epoch, xml), xml)
                sheets.append(Sheet(f"{path}, sheet '{page.title}'", page.title, _filled(path, rows, settings)))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of every layer below it through.
        raise InputError(f"{path}: not a readable xlsx workbook ({error})") from None
    wanted = settings.demand.sheet
    if wanted and not (chosen := [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]):
        raise InputError(f"{path}: has no sheet '{wanted}', only {', '.join(repr(sheet.title) for sheet in sheets)}")
    return chosen if wanted else sheets


def _texts(page: Any, epoch: dt.datetime, xml: bytes) -> Iterator[tuple[int, list[str]]]:
    """A formula that no spreadsheet has worked out is not blank, so it is refused where it is read."""
    from openpyxl.utils import coordinate_to_tuple

    unknown = defaultdict(list)
    for cell in _WITHOUT_A_VALUE.findall(xml):
        number, column = coordinate_to_tuple(cell.decode())
        unknown[number].append(column - 1)
    for number, values in enumerate(page.values, start=1):
        row = [_cell(value, epoch) for value in values]
        for place in unknown.get(number, ()):
            row[place : place + 1] = ["a formula without a value"]
        yield number, row


def _unmerged(rows: Iterator[tuple[int, list[str]]], xml: bytes) -> Iterator[tuple[int, list[str]]]:
    """A cell that is merged over several rows holds for each. openpyxl tells of that only if it loads all at once."""
    from openpyxl.utils import range_boundaries

    spans = defaultdict(list)
    for cells in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        column, first, _, last = range_boundaries(cells.decode())
        spans[first].append((column - 1, last))
    held: dict[int, tuple[str, int]] = {}
    for number, row in rows:
        held = {place: each for place, each in held.items() if each[1] >= number}
        for place, (text, _) in held.items() if any(row) else ():
            row += [""] * (place + 1 - len(row))
            row[place] = Merged(text)
        held |= {place: (row[place], last) for place, last in spans[number] if place < len(row)}
        yield number, row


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
        return Number(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip(_PADDING)
