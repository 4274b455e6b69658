"""Reads the times in a table that people made, and writes the table back with only some cells changed.

Whatever `read_time` reads, `moved_time` writes back in the same style.
"""

import datetime as dt
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from syncline.basics.times import DAY, HOUR, parse_date, parse_time
from syncline.gtfs.records import LINE_END, Text, value
from syncline.sheets.columns import split_stamp
from syncline.sheets.reading import Number
from syncline.sheets.writing import workbook_bytes

Changes = Mapping[int, int | str]  # By the place of a cell: the seconds by which its time moves, or its new text.
Patch = Mapping[int, list[Changes]]  # By the number of a row: the rows that take its place. With none, it is dropped.

_CLOCK = re.compile(
    r"(?P<hours>\d\d??)(?P<mark>[:.hH]?)(?P<minutes>\d\d)?(?P<seconds>:\d\d[.,0]*)?(?P<rest>[\saApP.mM]*)"
)
_HALF_OF_THE_DAY = str.maketrans("apAP", "paPA")


def read_time(cell: str) -> int:
    return parse_time(split_stamp(cell)[1])


def moved_time(text: str, shift_s: int) -> str:
    """A time before 00:00 becomes one of the evening before. One past 24:00 stays so, unless it has a date or a.m."""
    date, clock = split_stamp(text)
    days, time_s = divmod(read_time(text) + shift_s, DAY)
    if not date and days > 0 and not re.search("[ap]", clock, re.IGNORECASE):
        return _in_style(clock, time_s + days * DAY)
    if date and days:
        between = text[len(date) : -len(clock)]
        return _moved_date(date, days) + between + _in_style(clock, time_s)
    return text[: text.rindex(clock)] + _in_style(clock, time_s)


def _in_style(old: str, time_s: int) -> str:
    style = _CLOCK.fullmatch(unicodedata.normalize("NFKC", old))
    if not style:
        raise ValueError(f"'{old}' is in no form that can be written")
    hours, rest_s = divmod(time_s, HOUR)
    minutes, seconds = divmod(rest_s, 60)
    mark = style["mark"] if style["minutes"] else style["mark"] or ":"
    rest = style["rest"]
    width = len(style["hours"])
    if re.search("[ap]", rest, re.IGNORECASE):
        if (hours >= 12) != (parse_time(old) >= 12 * HOUR):
            rest = rest.translate(_HALF_OF_THE_DAY)
        hours = hours % 12 or 12
        width = 2 if old.startswith("0") else 1
    if seconds or style["seconds"]:
        return f"{hours:0{width}}:{minutes:02}:{seconds:02}{rest}"
    return f"{hours:0{width}}{mark}{minutes:02}{rest}"


def _moved_date(old: str, days: int) -> str:
    """Keeps the order of the date's parts. A date that could be read in two ways raises a ValueError."""
    date = parse_date(old)
    first, mark, _, _, _ = re.split(r"(\D)", old)
    new = date + dt.timedelta(days)
    if len(first) == 4:
        return f"{new:%Y{mark}%m{mark}%d}"
    if date.day == date.month:
        raise ValueError(f"'{old}' does not show whether its day or its month comes first")
    return f"{new:%d{mark}%m{mark}%Y}" if int(first) == date.day else f"{new:%m{mark}%d{mark}%Y}"


def patched_text(data: bytes, delimiter: str, patch: Patch, warn: Callable[[int, str], None]) -> bytes:
    """Leaves every other byte as it is. A time that cannot be moved stays, and `warn` gets its row and the cause."""
    text = Text(iter([data]))
    mark = re.escape(delimiter)
    cell_pattern = re.compile(f'{mark}( *"(?:[^"]|"")*" *(?={mark}|$)|[^{mark}]*)')
    usual_end = "\r\n" if b"\r" in data else "\n"

    def records() -> Iterator[str]:
        for number, record in text.records():
            if number not in patch:
                yield record
                continue
            body = record.rstrip(LINE_END)
            end = record[len(body) :]
            rows = []
            for changes in patch[number]:
                cells = cell_pattern.findall(delimiter + body)
                for place in changes.keys() & range(len(cells)):
                    try:
                        cells[place] = _changed_text(cells[place], changes[place], delimiter)
                    except ValueError as error:
                        warn(number, str(error))
                rows.append(delimiter.join(cells))
            if rows:
                yield (end or usual_end).join(rows) + end

    return b"".join(text.encoded(records()))


def _changed_text(cell: str, change: int | str, delimiter: str) -> str:
    if isinstance(change, str):
        needs_quotes = any(sign in change for sign in (delimiter, '"', "\r", "\n"))
        return '"' + change.replace('"', '""') + '"' if needs_quotes else change
    old = value(cell)
    return cell.replace(old, moved_time(old, change)) if old and change else cell


def patched_workbook(data: bytes, patches: Mapping[str, Patch], warn: Callable[[int, str], None]) -> bytes:
    """Takes a patch for each sheet. Rows stay where they are, since formulas name them, so more rows go to the foot.

    A formula in a cell that is patched gives way to its value, since it may rest on a cell that moves.
    """
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data))
    values = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    for title, patch in patches.items():
        sheet = book[title]
        for number, rows in patch.items():
            old_cells = values[title][number]
            if not rows:
                for cell in sheet[number]:
                    if cell.value is not None:
                        cell.value = None
            for index, changes in enumerate(rows):
                target = number if index == 0 else _copied_to_the_foot(sheet, old_cells)
                for place, change in changes.items():
                    if isinstance(change, str):
                        sheet.cell(target, place + 1, change).data_type = "s"
                    elif place < len(old_cells) and old_cells[place].value is not None:
                        try:
                            sheet.cell(target, place + 1, _moved_value(old_cells[place].value, change))
                        except ValueError as error:
                            warn(number, str(error))
    return workbook_bytes(book)


def _copied_to_the_foot(sheet: Any, cells: tuple[Any, ...]) -> int:
    number: int = sheet.max_row + 1
    for cell in cells:
        copy = sheet.cell(number, cell.column, cell.value)
        copy.data_type = cell.data_type
        copy.number_format = cell.number_format
    return number


def _moved_value(old: Any, shift_s: int) -> Any:
    step = dt.timedelta(seconds=shift_s)
    if not shift_s:
        return old
    if isinstance(old, dt.time):
        return (dt.datetime.combine(dt.date(2000, 1, 1), old) + step).time()
    if isinstance(old, dt.datetime | dt.timedelta):
        return old + step
    if isinstance(old, str):
        return moved_time(old.strip(), shift_s)
    text = _number_text(old)
    if split_stamp(text)[1] != text:  # A fraction of a day.
        return old + shift_s / DAY
    new = moved_time(text, shift_s)
    with suppress(ValueError):  # 9.45 can stay a number, but 9.50 or 9:45:30 would no longer be read as meant.
        if read_time(_number_text(float(new))) == read_time(new):
            return float(new)
    return new


def _number_text(number: float) -> Number:
    return Number(repr(number).removesuffix(".0"))
