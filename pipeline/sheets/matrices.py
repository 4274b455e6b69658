"""A matrix of trips between stations, as a list."""

import re
from collections.abc import Callable, Iterable
from itertools import zip_longest

from syncline.sheets.columns import Table
from syncline.sheets.headers import MOST_TITLE_ROWS
from syncline.sheets.reading import Sheet

IsKnown = Callable[[str], bool]
_NO_TRIPS = ("", "-", "\u2013", "\u2014")


def matrix_as_list(sheet: Sheet, is_known: IsKnown, rows_are: str) -> Table | None:
    """None if the sheet is no matrix. `rows_are` is 'origins', 'destinations', or empty to go by the headings."""
    if (found := _matrix_header(sheet, is_known)) is None:
        return None
    index, side = found
    top_number, top = sheet.rows[index]
    body = sheet.rows[index + 1 :]
    columns = list(zip_longest(*(row for _, row in body), fillvalue=""))
    counted = [place for place, column in enumerate(columns[: len(top)]) if place != side and _holds_numbers(column)]
    rows = [
        (number, [row[side], top[place], row[place]])
        for (number, _), row in zip(body, zip(*columns, strict=True), strict=True)
        for place in counted
        if top[place]
        and row[side]
        and row[place] not in _NO_TRIPS
        and (top[place] != row[side] or row[place][0].isdigit())
    ]
    is_turned = rows_are == "destinations" if rows_are else _rows_are_destinations(sheet, index, side)
    listed = Sheet(sheet.label, sheet.title, [(top_number, ["rows", "columns", "cells"]), *rows], sheet.delimiter)
    return Table(listed, {"origin": int(is_turned), "destination": int(not is_turned), "trips": 2}, 1, 3)


def _rows_are_destinations(sheet: Sheet, index: int, side: int) -> bool:
    """The heading nearest to the rows' names decides. In a title, 'to' and 'from' may be about anything."""
    below = sheet.rows[index + 1][1]
    _, top = sheet.rows[index]
    headings = [*below[side : side + 1] * (sum(map(bool, below)) == 1), *top[side : side + 1]]
    titles = [row[side] for _, row in sheet.rows[:index] if side < len(row)]
    for text in (*headings, *titles):
        is_plain = text in headings or len(text.split()) <= 2
        words = r"\b(?:(exit|dest|alight" + r"|to\b" * is_plain + ")|entr|origin|board" + r"|from\b" * is_plain + ")"
        if word := re.search(words, text.lower()):
            return bool(word[1])
    return False


def _matrix_header(sheet: Sheet, is_known: IsKnown) -> tuple[int, int] | None:
    """The row of stations along the top, and the column that names the rows below it."""
    for index, (_, row) in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
        below = [cells for _, cells in sheet.rows[index + 1 : index + 1 + 2 * len(row)]]
        columns = list(zip_longest(*below, fillvalue=""))
        if not columns:
            break
        named = set(filter(None, row))
        side = max(range(len(columns)), key=lambda place: len(named.intersection(columns[place])))
        top = [
            cell
            for place, (cell, column) in enumerate(zip(row, columns, strict=False))
            if cell and place != side and _holds_numbers(column)
        ]
        # In a list, the cells above numbers are numbers too, and not stations.
        matched = [cell for cell in top if cell in columns[side] or (is_known(cell) and not cell.isdigit())]
        if len(set(top)) == len(top) and len(matched) >= max(2, 0.6 * len(top)):
            return index, side
    return None


def _holds_numbers(cells: Iterable[str]) -> bool:
    """Mostly, so that one bad cell is reported, while a column of remarks is passed over."""
    filled = [cell for cell in cells if cell and cell.lower() not in ("x", "n/a", "na")]
    return 2 * sum(cell[0].isalpha() for cell in filled) <= len(filled)
