"""What counts, ridership and boardings have in common: numbers of people by day and hours, each counted once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import compress, pairwise
from math import isclose
from pathlib import Path

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.errors import InputError
from syncline.basics.times import day_types
from syncline.ingest.days import Day
from syncline.sheets.columns import WHEN_COLUMNS, Table
from syncline.sheets.reading import Merged, Sheet
from syncline.store.connection import Store

ANY_DAY = Day("", ("any",))
MOST_ROWS_NAMED = 5
NOTABLE_SHARE = 0.1
Weights = dict[str, Floats]  # For each kind of day: what each row counts for in it.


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
    """Leaves out the last rows of statistics and rows that are repeated, and names the columns that are not read."""
    name = table.sheet.name
    table.drop_totals(is_known)
    cells = table.column(amount)
    numbers = table.row_numbers()
    for number in (number for number, cell in zip(numbers, cells, strict=True) if isinstance(cell, Merged)):
        raise InputError(f"{table.sheet.label}, row {number}: a number of {amount} is merged over several rows")
    # In a list with a row for each person, rows may well be alike.
    if set(cells) != {"1"} and any(repeats := table.repeats()):
        store.warn(f"{name}: {_rows(list(compress(numbers, repeats)))} an earlier one, and counted once")
        table.keep(not each for each in repeats)
    name_unread(store, table)


def name_unread(store: Store, table: Table) -> None:
    if unread := table.unread():
        store.warn(f"{table.sheet.name}: these columns are not read: {', '.join(unread)}; see demand.columns")


def tally(
    store: Store,
    table: Table,
    days: list[Day],
    windows: Sequence[tuple[int, int] | None],
    amounts: Sequence[float | None],
    what: Sequence[str],
    surveyed: Sequence[Hashable],
    is_sample: bool = False,
) -> Weights:
    """`what` names the columns of numbers; the others say who is counted.

    `surveyed` gives for each row the station or trip that was counted as a whole. In a sample, each of those gives its
    mean over the days on which it has rows.
    """
    people = np.nan_to_num(np.array(amounts, float))
    distinct = {each: number for number, each in enumerate(dict.fromkeys(days))}
    number = np.fromiter(map(distinct.__getitem__, days), np.int64, len(days))
    counted = np.ones(len(days))
    if any(a[1] > b[0] for a, b in pairwise(sorted(filter(None, set(windows))))):
        keys = zip(
            days, *(table.column(name) for name in table.columns if name not in (*WHEN_COLUMNS, *what)), strict=True
        )
        counted[_totals_beside_parts(store, table, list(keys), windows, people)] = 0
    is_sample = is_sample or any(each.length > 1 for each in distinct)
    weights = {}
    for kind, size in Counter(kind for each in distinct for kind in each.kinds).items():
        weights[kind] = counted * np.array([(kind in each.kinds) / each.length for each in distinct])[number]
        if size > 1:
            own_days = Counter(unit for unit, day in set(zip(surveyed, days, strict=True)) if kind in day.kinds)
            sizes = np.array([own_days[unit] or 1 for unit in surveyed])
            is_mean = is_sample or _is_survey(store, table, people * weights[kind], sizes, size)
            weights[kind] /= sizes if is_mean else size
    labels = sorted({each.label for each in distinct if each.label})
    note_reading(store, table, labels, {kind: float(people @ each) for kind, each in weights.items()})
    return weights


def _is_survey(store: Store, table: Table, people: Floats, own_days: Ints, all_days: int) -> bool:
    """Returns whether a place without rows on some day was not counted then, as against counted and empty.

    A table is taken for a full count only if some place has rows on every day. Where it matters, a warning says so.
    """
    is_survey = bool(own_days.max() < all_days)
    if (people / own_days).sum() > (1 + NOTABLE_SHARE) * people.sum() / all_days:
        reading = (
            "each gives its mean over those; if nobody travelled on the others, add rows of 0"
            if is_survey
            else "nobody is taken to have travelled there on the others; if they are a sample, give each one's mean"
        )
        store.warn(f"{table.sheet.name}: some places have rows on only some of the dates, and {reading}")
    return is_survey


def _totals_beside_parts(
    store: Store, table: Table, keys: list[tuple], windows: Sequence[tuple[int, int] | None], people: Floats
) -> list[int]:
    """The rows that only add up others. Any other overlap is reported."""
    alike = defaultdict[tuple, list[tuple[int, int, int]]](list)
    totals = []
    overlapping = []
    for index, (key, hours) in enumerate(zip(keys, windows, strict=True)):
        alike[key] += [(*hours, index)] if hours else []
    for rows in alike.values():
        for start, end, index in rows:
            parts = [own for a, b, own in rows if start <= a and b <= end and b - a < end - start]
            totals += [index] * (len(parts) > 1 and isclose(people[parts].sum(), people[index], rel_tol=0.01))
        rest = sorted(row for row in rows if row[2] not in totals[-len(rows) :])
        overlapping += [b[2] for a, b in pairwise(rest) if a[1] > b[0] and a[:2] != b[:2]]
    numbers = table.row_numbers()
    name = table.sheet.name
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
            "table": table.sheet.name,
            "header_row": table.header_row or None,
            "columns": headings,
            "not_read": table.unread(),
            "days": days if len(days) <= 3 else [f"{len(days)} from {days[0]} to {days[-1]}"],
            "daily_totals": {kind: round(total, 2) for kind, total in totals.items()},
        }
    )


def _rows(numbers: list[int], what: str = "the same as") -> str:
    more = f" and {len(numbers) - MOST_ROWS_NAMED:,} more" if len(numbers) > MOST_ROWS_NAMED else ""
    listed = ", ".join(map(str, sorted(numbers)[:MOST_ROWS_NAMED]))
    return f"rows {listed}{more} are each {what}" if numbers[1:] else f"row {listed} is {what}"
