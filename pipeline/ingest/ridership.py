"""Trips between stations, as a list or a matrix, into `ingested.od_rows`."""

import re
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from syncline.basics.errors import InputError
from syncline.basics.names import folded
from syncline.ingest.days import Day, days_of
from syncline.ingest.tallies import sheets_by_day, tally, tidy
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import WHEN_COLUMNS, Table
from syncline.sheets.matrices import IsKnown, matrix_as_list
from syncline.sheets.reading import Sheet, read_sheets
from syncline.store.connection import Store
from syncline.store.stops import stop_names

_END = "{0} {0}_station {0}_station_name {0}_station_id {0}_stop {0}_stop_id {0}_stop_name {0}_name {0}_id {0}_code "
COLUMNS = {
    "origin": "".join(map(_END.format, ("origin", "from", "entry", "source", "boarding"))) + "start_station",
    "destination": "".join(map(_END.format, ("destination", "to", "exit", "dest", "alighting"))) + "end_station",
    "trips": "trips trip_count ridership passengers passenger_count count riders journeys volume pax flow",
    **WHEN_COLUMNS,
}
_TOTALS = {"total", "totals", "grandtotal", "sum", "all", "exits", "entries"}


def ingest_ridership(store: Store, settings: Settings) -> None:
    if settings.od is None:
        return
    stops = stop_names(store)
    is_known = cache(lambda text: bool(stops.get(text)))
    tables = {}
    refusals = []
    for sheet in (sheets := read_sheets(settings.od, settings, is_known)):
        try:
            tables[id(sheet)] = _table(sheet, is_known, settings)
        except InputError as error:  # It may be a sheet of notes.
            refusals.append(error)
    if not tables:
        raise refusals[-1]
    for refusal in refusals:
        store.warn(f"{refusal}; it is passed over")
    for sheet, day in sheets_by_day(store, settings.od, [each for each in sheets if id(each) in tables]):
        _save(store, tables[id(sheet)], day, is_known, settings)


def _table(sheet: Sheet, is_known: IsKnown, settings: Settings) -> Table:
    table = Table.find(sheet, COLUMNS, settings.demand.columns, "trips")
    if {"origin", "destination", "trips"} <= table.columns.keys():
        return table
    if (listed := matrix_as_list(sheet, is_known, settings.demand.od_rows)) is not None:
        return listed
    if {"origin", "destination"} <= table.columns.keys():
        raise InputError(f"{sheet.label}, row {table.header_row}: has no column trips")
    return _headless(sheet)


def _save(store: Store, table: Table, day: Day, is_known: IsKnown, settings: Settings) -> None:
    origins, destinations = _ends(table)
    if sums := {end for end in {*origins, *destinations} if folded(end) in _TOTALS and not is_known(end)}:
        table.keep(sums.isdisjoint(ends) for ends in zip(origins, destinations, strict=True))
    tidy(store, table, "trips", is_known)
    origins, destinations = _ends(table)
    cells = table.column("trips")
    if not (all(origins) and all(destinations)):
        table.read(_has_both_ends, origins, destinations)
    amount = Amounts(cells, table.sheet.delimiter, settings.demand.decimal_mark)
    trips = table.read(lambda cell: amount(cell or "0", "trips"), cells)
    hours_of_rows = table.windows()
    weights_by_day = tally(store, table, days_of(table, day), hours_of_rows, trips, ["trips"], origins)
    table.refuse_problems()
    if blank := cells.count(""):
        store.warn(f"{Path(table.sheet.label).name}: {blank:,} rows have no number of trips and are left out")
    if not any(is_known(a) and is_known(b) for a, b in zip(origins, destinations, strict=True)):
        example = f", such as '{origins[0]}' to '{destinations[0]}'," if origins else ""
        where = f"see {settings.stations.name}" if settings.stations else "map them with --stations"
        raise InputError(f"{table.sheet.label}: no trip{example} joins two stations of the feed; {where}")
    # Labels go as numbers, which is many times quicker than as text.
    labels = {label: number for number, label in enumerate({*origins, *destinations})}
    windows = {hours: number for number, hours in enumerate(set(hours_of_rows))}
    named: dict[str, Any] = {
        "origins": (labels, origins),
        "destinations": (labels, destinations),
        "hours": (windows, hours_of_rows),
    }
    flows = {
        name: np.fromiter(map(numbers.__getitem__, column), np.int32, len(column))
        for name, (numbers, column) in named.items()
    }
    starts, ends = ([hours[end] if hours else -1 for hours in windows] for end in (0, 1))
    for kind, weights in weights_by_day.items():
        with store.given(flows={**flows, "trips": np.array(trips, float), "weight": weights}):
            store.query("ingest/od_rows", labels=list(labels), day=kind, starts=starts, ends=ends)


def _ends(table: Table) -> tuple[list[str], list[str]]:
    return table.column("origin"), table.column("destination")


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


def _has_both_ends(origin: str, destination: str) -> None:
    if not (origin and destination):
        raise ValueError("lacks an origin or a destination")
