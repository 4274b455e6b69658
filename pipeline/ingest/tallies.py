"""What counts, ridership and boardings have in common: numbers of people by day and hours, each counted once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import compress, pairwise
from math import isclose
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats
from syncline.basics.errors import InputError
from syncline.basics.times import day_types
from syncline.ingest.days import Day, days_of, shares_of
from syncline.sheets.columns import WHEN_COLUMNS, Table
from syncline.sheets.reading import Merged, Sheet
from syncline.store.connection import Store

ANY_DAY = Day("", ("any",))
MOST_ROWS_NAMED = 5


class Tally(NamedTuple):
    windows: Sequence[tuple[int, int] | None]
    weights: dict[str, Floats]  # For each kind of day: what each row counts for in it.


def sheets_by_day(store: Store, path: Path, sheets: list[Sheet]) -> list[tuple[Sheet, Day]]:
    """Of sheets that could be used, those named after kinds of day, or else the first."""
    by_kind = {kind: sheet for sheet in reversed(sheets) for kind in day_types(sheet.title)}
    chosen = [
        (sheet, Day("", kinds))
        for sheet in sheets
        if (kinds := tuple(kind for kind in by_kind if by_kind[kind] is sheet))
    ]
    if len(chosen) < 2:
        chosen = [(by_kind.get("weekday", sheets[0]), ANY_DAY)]
    if len(sheets) > len(chosen):
        titles = " and ".join(f"'{sheet.title}'" for sheet, _ in chosen)
        store.warn(f"{path.name}: only the sheet {titles} is read; demand.sheet chooses another")
    return chosen


def tidy(store: Store, table: Table, amount: str, is_known: Callable[[str], bool]) -> None:
    """Leaves out a last row of totals and rows that are repeated, and names the columns that are not read."""
    name = _name(table.sheet)
    table.drop_totals(is_known)
    cells, numbers = table.column(amount), table.row_numbers()
    for number in (number for number, cell in zip(numbers, cells, strict=True) if isinstance(cell, Merged)):
        raise InputError(f"{table.sheet.label}, row {number}: a number of {amount} is merged over several rows")
    # In a list with a row for each person, rows may well be alike.
    if set(cells) != {"1"} and any(repeats := table.repeats()):
        store.warn(f"{name}: {_rows(list(compress(numbers, repeats)))} an earlier one, and counted once")
        table.keep(not each for each in repeats)
    name_unread(store, table)


def name_unread(store: Store, table: Table) -> None:
    if unread := table.unread():
        store.warn(f"{_name(table.sheet)}: these columns are not read: {', '.join(unread)}; see demand.columns")


def tally(
    store: Store,
    table: Table,
    day: Day,
    amounts: Sequence[float | None],
    what: Sequence[str],
    sampled_by: Sequence[str] | None = None,
) -> Tally:
    """`what` names the columns of numbers; the others say who is counted.

    With `sampled_by`, such as trips, each gives its mean over the days on which it was counted.
    """
    days, windows, people = days_of(table, day), table.windows(), np.nan_to_num(np.array(amounts, float))
    distinct = {each: number for number, each in enumerate(dict.fromkeys(days))}
    number = np.fromiter(map(distinct.__getitem__, days), np.int64, len(days))
    counted, shares = np.ones(len(days)), shares_of(list(distinct))
    if any(a[1] > b[0] for a, b in pairwise(sorted(filter(None, set(windows))))):
        keys = zip(
            days, *(table.column(name) for name in table.columns if name not in (*WHEN_COLUMNS, *what)), strict=True
        )
        counted[_totals_beside_parts(store, table, list(keys), windows, people)] = 0
    weights = {
        kind: counted * np.array([share * (kind in each.kinds) for each in distinct])[number]
        for kind, share in shares.items()
    }
    if sampled_by:
        pairs = set(zip(sampled_by, days, strict=True))
        for kind, share in shares.items():
            counted_on = Counter(unit for unit, own in pairs if kind in own.kinds)
            weights[kind] /= share * np.array([counted_on[unit] or 1 for unit in sampled_by])
    labels = sorted(each.label for each in distinct if each.label)
    note_reading(store, table, labels, {kind: float(people @ each) for kind, each in weights.items()})
    return Tally(windows, weights)


def _totals_beside_parts(
    store: Store, table: Table, keys: list[tuple], windows: Sequence[tuple[int, int] | None], people: Floats
) -> list[int]:
    """The rows that only add up others. Any other overlap is reported."""
    alike, totals, overlapping = defaultdict[tuple, list[tuple[int, int, int]]](list), [], []
    for index, (key, hours) in enumerate(zip(keys, windows, strict=True)):
        alike[key] += [(*hours, index)] if hours else []
    for rows in alike.values():
        for start, end, index in rows:
            parts = [own for a, b, own in rows if start <= a and b <= end and b - a < end - start]
            totals += [index] * (len(parts) > 1 and isclose(people[parts].sum(), people[index], rel_tol=0.01))
        rest = sorted(row for row in rows if row[2] not in totals[-len(rows) :])
        overlapping += [b[2] for a, b in pairwise(rest) if a[1] > b[0] and a[:2] != b[:2]]
    numbers, name = table.row_numbers(), _name(table.sheet)
    if totals:
        store.warn(f"{name}: {_rows([numbers[each] for each in totals], 'the total of')} other rows, and left out")
    if overlapping:
        rows_named = _rows([numbers[each] for each in overlapping], "for hours that overlap")
        store.warn(f"{name}: {rows_named} those of another; both are counted, so some people may count twice")
    return totals


def note_reading(store: Store, table: Table, days: list[str], totals: dict[str, float]) -> None:
    """For the summary's account of how each table was read."""
    headings = {
        name: table.header[place] if place < len(table.header) else f"column {place + 1}"
        for name, place in table.columns.items()
    }
    store.readings.append(
        {
            "table": _name(table.sheet),
            "header_row": table.header_row or None,
            "columns": headings,
            "not_read": table.unread(),
            "days": days if len(days) <= 3 else [f"{len(days)} from {days[0]} to {days[-1]}"],
            "daily_totals": {kind: round(total, 2) for kind, total in totals.items()},
        }
    )


def _name(sheet: Sheet) -> str:
    path = sheet.label.removesuffix(sheet_part := f", sheet '{sheet.title}'" if sheet.title else "")
    return Path(path).name + sheet_part


def _rows(numbers: list[int], what: str = "the same as") -> str:
    more = f" and {len(numbers) - MOST_ROWS_NAMED:,} more" if len(numbers) > MOST_ROWS_NAMED else ""
    listed = ", ".join(map(str, sorted(numbers)[:MOST_ROWS_NAMED]))
    return f"rows {listed}{more} are each {what}" if numbers[1:] else f"row {listed} is {what}"
