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
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_NO_TIME = dt.datetime(1980, 1, 1)

Rows = Iterable[Sequence[Any]]


def write_csv(file: TextIO, header: Sequence[str], rows: Rows) -> None:
    """Text that could start a formula gets a leading apostrophe, which Syncline takes off again when it reads."""
    writer = csv.writer(file, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell for cell in row
        )


def write_sheet(path: Path, header: Sequence[str], rows: Rows) -> None:
    """An xlsx workbook if the name says so, else CSV."""
    if path.suffix.lower() == ".xlsx":
        _write_workbook(path, header, rows)
        return
    text = io.StringIO()
    write_csv(text, header, rows)
    # Excel needs the byte-order mark to read anything beyond ASCII.
    path.write_bytes(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))


def _write_workbook(path: Path, header: Sequence[str], rows: Rows) -> None:
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    book = Workbook()
    book.properties.created = book.properties.modified = _NO_TIME
    sheet = book.active
    sheet.freeze_panes = "A2"
    for number, row in enumerate((header, *rows), start=1):
        for place, content in enumerate(row, start=1):
            cell = sheet.cell(number, place, _NOT_IN_XML.sub("", content) if isinstance(content, str) else content)
            if isinstance(content, str):
                cell.data_type, cell.number_format = "s", "@"
            if number == 1:
                sheet.column_dimensions[cell.column_letter].width = len(content) + 6
    stamped = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(stamped, "w")).save()
    with zipfile.ZipFile(stamped) as source, new_zip(path) as target:
        for entry in source.infolist():
            write_entry(target, entry.filename, entry.file_size, [source.read(entry)])
