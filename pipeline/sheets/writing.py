"""Tables for people to open. A spreadsheet must never take their text for a formula."""

import csv
import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

from syncline.gtfs.archive import new_zip, write_entry

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_TIME = dt.datetime(1980, 1, 1)

Rows = Iterable[Sequence[Any]]


def write_csv(file: TextIO, header: Sequence[str], rows: Rows) -> None:
    """Text that could start a formula gets a leading apostrophe, which Syncline takes off again when it reads."""
    for row in (header, *rows):
        # The writer quotes only the line ends that it uses itself, so it uses both, and the first is taken off.
        csv.writer(line := io.StringIO(), lineterminator="\r\n").writerow(
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell for cell in row
        )
        file.write(line.getvalue().removesuffix("\r\n") + "\n")


def write_sheet(path: Path, header: Sequence[str], rows: Rows, more: Iterable[tuple[str, Rows]] = ()) -> None:
    """An xlsx workbook if the name says so, with `more` sheets under their titles; else CSV."""
    if path.suffix.lower() == ".xlsx":
        _write_workbook(path, [("Sheet", (header, *rows)), *more])
        return
    text = io.StringIO()
    write_csv(text, header, rows)
    # Excel needs the byte-order mark to read anything beyond ASCII.
    path.write_bytes(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))


def _write_workbook(path: Path, sheets: list[tuple[str, Rows]]) -> None:
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    book = Workbook()
    book.properties.created = book.properties.modified = _NO_TIME
    book.remove(book.active)
    for title, rows in sheets:
        # A title has 31 characters at most, of which the last may be needed to tell namesakes apart.
        sheet = book.create_sheet(
            re.sub(r"[\[\]:*?/\\]|^'|'$", " ", _NOT_IN_XML.sub("", title)[:28]).strip() or "Sheet"
        )
        sheet.freeze_panes = "A2"
        for number, row in enumerate(rows, start=1):
            for place, content in enumerate(row, start=1):
                cell = sheet.cell(number, place, _NOT_IN_XML.sub("", content) if isinstance(content, str) else content)
                if isinstance(content, str):
                    cell.data_type, cell.number_format = "s", "@"
                    column = sheet.column_dimensions[cell.column_letter]
                    column.width = min(max(column.width, len(content) + 3), 40)
    stamped = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(stamped, "w")).save()
    with zipfile.ZipFile(stamped) as source, new_zip(path) as target:
        for entry in source.infolist():
            write_entry(target, entry.filename, entry.file_size, [source.read(entry)])
