"""Trips between stations, as a list or a matrix, into `ingested.od_rows`."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import compress, zip_longest
from typing import Any, NamedTuple

import numpy as np

from syncline.clock import day_type
from syncline.errors import InputError, listing
from syncline.ingest.days import dates_of, sheets_by_day
from syncline.names import folded
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import HOUR_COLUMNS, MOST_TITLE_ROWS, Table
from syncline.sheets.reading import Sheet, read_sheets
from syncline.store.connection import Store
from syncline.store.stops import stop_names

_END = "{0} {0}_station {0}_station_name {0}_station_id {0}_stop {0}_stop_id {0}_stop_name {0}_name {0}_id {0}_code "
COLUMNS = {
    "origin": "".join(map(_END.format, ("origin", "from", "entry", "source", "boarding"))) + "start_station",
    "destination": "".join(map(_END.format, ("destination", "to", "exit", "dest", "alighting"))) + "end_station",
    "trips": "trips trip_count ridership passengers passenger_count count riders journeys volume pax flow",
    "date": "date service_date",
    **HOUR_COLUMNS,
}
_TOTALS = {"total", "totals", "grandtotal", "sum", "all", "exits", "entries"}

IsKnown = Callable[[str], bool]


class _Flows(NamedTuple):
    dates: Sequence[Any]
    origins: Sequence[str]
    destinations: Sequence[str]
    hours: Sequence[Any]
    trips: Sequence[Any]


def ingest_ridership(store: Store, settings: Settings) -> None:
    if settings.od is None:
        return
    stops = stop_names(store)
    is_known = cache(lambda text: bool(stops.get(text)))
    for day, sheet in sheets_by_day(store, settings.od, read_sheets(settings.od, settings, is_known)).items():
        table = _list_table(sheet, is_known)
        found = _matrix(sheet, is_known, settings) if table is None else _listed(table, is_known, settings)
        if sums := {
            end for end in {*found.origins, *found.destinations} if folded(end) in _TOTALS and not is_known(end)
        }:
            is_kept = [sums.isdisjoint(ends) for ends in zip(found.origins, found.destinations, strict=True)]
            found = _Flows._make(list(compress(column, is_kept)) for column in found)
        if not any(is_known(a) and is_known(b) for a, b in zip(found.origins, found.destinations, strict=True)):
            example = f", such as '{found.origins[0]}' to '{found.destinations[0]}'," if found.origins else ""
            raise InputError(
                f"{sheet.label}: no trip{example} joins two stations of the feed; map them with --stations"
            )
        _save(store, found, day)


def _save(store: Store, found: _Flows, day: str) -> None:
    """Labels go as numbers, which is many times quicker than as text."""
    labels = {label: number for number, label in enumerate({*found.origins, *found.destinations})}
    kinds = {date: day_type(date) if date else day for date in set(found.dates)}
    windows = {hours: number for number, hours in enumerate(set(found.hours))}
    dates, days = {date: number for number, date in enumerate(kinds)}, Counter(kinds.values())
    flows = {
        name: np.fromiter(map(numbers.__getitem__, column), np.int32, len(column))
        for name, numbers, column in zip(_Flows._fields, (dates, labels, labels, windows), found, strict=False)
    }
    starts, ends = ([hours[end] if hours else -1 for hours in windows] for end in (0, 1))
    with store.given(flows={**flows, "trips": np.array(found.trips, float)}):
        shares = [1 / days[kind] for kind in kinds.values()]
        store.query(
            "ingest/od_rows", labels=list(labels), days=list(kinds.values()), shares=shares, starts=starts, ends=ends
        )


def _list_table(sheet: Sheet, is_known: IsKnown) -> Table | None:
    table = Table.find(sheet, COLUMNS)
    if {"origin", "destination"} <= table.columns.keys():
        if "trips" not in table.columns:
            raise InputError(f"{sheet.label}, row {table.header_row}: has no column trips")
        return table
    return None if _matrix_header(sheet, is_known) is not None else _headless(sheet)


def _headless(sheet: Sheet) -> Table:
    """Without a header the order is: a date and an hour if there are any, origin, destination, trips."""
    width = Counter(_width(row) for _, row in sheet.rows).most_common(1)[0][0]
    first = next(index for index, (_, row) in enumerate(sheet.rows) if _width(row) == width)
    row = sheet.rows[first][1]
    if not (3 <= width <= 5 and re.search(r"\d", row[width - 1])):
        raise InputError(
            f"{sheet.label}: is neither a list with the columns origin, destination and trips, nor a matrix with the "
            "same stations along its top and its side"
        )
    leading = ["date", "hour"] if width == 5 else ["date" if re.search(r"\d{4}\D\d|\D\d{4}|\d{8}", row[0]) else "hour"]
    names = [*leading[: width - 3], "origin", "destination", "trips"]
    return Table(sheet, {name: place for place, name in enumerate(names)}, first, width)


def _width(row: list[str]) -> int:
    return max(place for place, cell in enumerate(row) if cell) + 1


def _listed(table: Table, is_known: IsKnown, settings: Settings) -> _Flows:
    table.drop_totals(is_known)
    amount = Amounts(table.column("trips"), table.sheet.delimiter, settings.demand.decimal_mark)
    origins, destinations = table.column("origin"), table.column("destination")
    if not (all(origins) and all(destinations)):
        table.read(_has_both_ends, origins, destinations)
    dates = dates_of(table)
    windows, trips = table.windows(), table.read(lambda cell: amount(cell, "trips"), table.column("trips"))
    table.refuse_problems()
    return _Flows(dates, origins, destinations, windows, trips)


def _has_both_ends(origin: str, destination: str) -> None:
    if not (origin and destination):
        raise ValueError("lacks an origin or a destination")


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
    filled = [cell for cell in cells if cell]
    return 2 * sum(cell[0].isalpha() for cell in filled) <= len(filled)


def _matrix(sheet: Sheet, is_known: IsKnown, settings: Settings) -> _Flows:
    problems, flows = [], []
    index, side = _matrix_header(sheet, is_known) or (0, 0)
    top, body = sheet.rows[index][1], sheet.rows[index + 1 :]
    corner = " ".join(row[side] for _, row in sheet.rows[: index + 1] if side < len(row)).lower()
    first_word = re.search(r"\b(?:(exit|dest|to\b|alight)|entr|origin|from\b|board)", corner)
    rows_are = settings.demand.od_rows or ("destinations" if first_word and first_word[1] else "origins")
    columns = list(zip_longest(*(row for _, row in body), fillvalue=""))
    counted = [place for place, column in enumerate(columns[: len(top)]) if place != side and _holds_numbers(column)]
    cells = (cell for place in counted for cell in columns[place])
    amount = Amounts(cells, sheet.delimiter, settings.demand.decimal_mark)
    for (number, _), row in zip(body, zip(*columns, strict=True), strict=True):
        for station, cell in ((top[place], row[place]) for place in counted):
            if station and row[side] and cell not in ("", "-", "\u2013"):
                origin, destination = (row[side], station) if rows_are == "origins" else (station, row[side])
                try:
                    flows.append((None, origin, destination, None, amount(cell, f"trips for '{station}'")))
                except ValueError as error:
                    problems.append(f"row {number}: {error}")
    if problems:
        raise InputError(listing(f"{sheet.label}: cannot be used:", problems))
    return _Flows._make(zip(*flows, strict=True) if flows else [()] * 5)
