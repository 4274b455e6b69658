"""Tables for people to open. A spreadsheet must never take their text for a formula."""

import csv
import datetime as dt
import io
import re
import textwrap
import zipfile
from collections.abc import Container, Iterable, Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from syncline.basics.errors import InputError
from syncline.gtfs.archive import new_zip, write_entry

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_TIME = dt.datetime(1980, 1, 1)

MOST_ROWS = 1_048_576  # Excel's limit for a sheet.
LONGEST_TITLE = 27  # Excel allows 31 characters, and a number may be added.
LINE_POINTS = 15
BOLD_SHARE = 0.85  # Of the letters that a column holds, those that fit in bold.

AS_WRITTEN = "As written"  # The hidden sheet by which a workbook's later changes are found.

Rows = Iterable[Sequence[Any]]


class Page(NamedTuple):
    """A sheet that prints one page wide, with its heading on every page."""

    title: str
    rows: Rows
    header_row: int = 1  # Those above it are titles.
    marked: Container[int] = ()  # Indexes of rows.
    widths: Sequence[int] = ()  # Of the first columns, whose text wraps. The others fit theirs.
    is_one_page: bool = False
    is_hidden: bool = False


def write_csv(file: TextIO, header: Sequence[str], rows: Rows) -> None:
    """Text that could start a formula gets a leading apostrophe, which Syncline takes off again when it reads."""
    for row in (header, *rows):
        # The writer quotes only the line ends that it uses itself, so it uses both, and the first is taken off.
        csv.writer(line := io.StringIO(), lineterminator="\r\n").writerow(
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell for cell in row
        )
        file.write(line.getvalue().removesuffix("\r\n") + "\n")


def write_sheet(path: Path, header: Sequence[str], rows: Rows, more: Iterable[Page] = ()) -> None:
    """An xlsx workbook if the name says so, with `more` sheets; else CSV."""
    if path.suffix.lower() == ".xlsx":
        _write_workbook(path, [Page("Sheet", [header, *rows]), *more])
        return
    text = io.StringIO()
    write_csv(text, header, rows)
    # Excel needs the byte-order mark to read anything beyond ASCII.
    path.write_bytes(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))


def sheet_title(text: str, taken: Container[str]) -> str:
    """One that a workbook allows. `taken` holds the others, in lower case."""
    plain = re.sub(r"[\[\]:*?/\\']", " ", _NOT_IN_XML.sub("", text))[:LONGEST_TITLE].strip() or "Sheet"
    return next(title for number in count(1) if (title := plain + f" {number}" * (number > 1)).lower() not in taken)


def _fill(sheet: Any, page: Page) -> None:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    bold = Font(name="Calibri", size=11, bold=True)
    shade = PatternFill("solid", fgColor="FFF2CC")
    rule = Border(bottom=Side("hair"))
    wrapped = Alignment(wrap_text=True, vertical="top", horizontal="left")
    widths = dict(enumerate(page.widths, start=1))
    for number, row in enumerate(page.rows, start=1):
        is_title = number < page.header_row
        is_marked = number - 1 in page.marked
        for place, content in enumerate(row, start=1):
            cell = sheet.cell(number, place, _NOT_IN_XML.sub("", content) if isinstance(content, str) else content)
            if isinstance(content, str):
                cell.data_type = "s"
                cell.number_format = "@"
            if number <= page.header_row or is_marked:
                cell.font = bold
            if is_marked:
                cell.fill = shade
            if not is_title and not page.is_hidden:
                cell.border = rule
                cell.alignment = wrapped
            if not is_title and place > len(page.widths):
                # A heading may break between its words.
                pieces = str(content).split() if number == page.header_row else [str(content)]
                widths[place] = min(max(widths.get(place, 0), max(map(len, pieces), default=0) + 2), 45)
    for place, width in widths.items():
        sheet.column_dimensions[sheet.cell(1, place).column_letter].width = width
    # LibreOffice fits no row to its text in a large workbook, and would print one row over the next.
    for row in () if page.is_hidden else sheet.iter_rows(min_row=page.header_row):
        lines = max(_lines(cell.value, widths.get(cell.column, 1), cell.font.b) for cell in row)
        if lines > 1:
            sheet.row_dimensions[row[0].row].height = LINE_POINTS * lines


def _lines(content: Any, width: int, is_bold: bool) -> int:
    letters = max(int(width * (BOLD_SHARE if is_bold else 1)), 1)
    return len(textwrap.wrap(content, letters)) if isinstance(content, str) and len(content) > letters else 1


def _set_up(sheet: Any, page: Page) -> None:
    sheet.sheet_state = "hidden" if page.is_hidden else "visible"
    sheet.freeze_panes = f"A{page.header_row + 1}"
    sheet.print_title_rows = f"1:{page.header_row}"
    sheet.oddFooter.center.text = "&A, page &P of &N"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation = "portrait" if page.is_one_page else "landscape"
    sheet.page_setup.fitToHeight = 1 if page.is_one_page else 0


def _write_workbook(path: Path, pages: list[Page]) -> None:
    from openpyxl import Workbook

    pages = [page._replace(rows=list(page.rows)) for page in pages]
    for page in pages:
        rows = sum(1 for _ in page.rows)
        if rows > MOST_ROWS:
            raise InputError(
                f"the sheet '{page.title}' would have {rows:,} rows, and Excel allows {MOST_ROWS:,}; "
                "name a .csv file in place of the .xlsx"
            )
    book = Workbook()
    book.remove(book.active)
    for page in pages:
        sheet = book.create_sheet(page.title)
        _fill(sheet, page)
        _set_up(sheet, page)
    path.write_bytes(workbook_bytes(book))


def workbook_bytes(book: Any) -> bytes:
    """Gives the same bytes for the same content. `Workbook.save` would stamp them with the time."""
    from openpyxl.writer.excel import ExcelWriter

    book.properties.created = book.properties.modified = _NO_TIME
    stamped = io.BytesIO()
    plain = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(stamped, "w")).save()
    with zipfile.ZipFile(stamped) as source, new_zip(plain) as target:
        for entry in source.infolist():
            write_entry(target, entry.filename, entry.file_size, [source.read(entry)])
    return plain.getvalue()
