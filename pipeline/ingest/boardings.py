"""Boardings by station or stop into `ingested.boarding_rows`."""

from collections import defaultdict

import numpy as np

from syncline.basics.arrays import Floats
from syncline.basics.errors import InputError
from syncline.basics.names import Names, nearest
from syncline.ingest.days import Day
from syncline.ingest.tallies import sheets_by_day, tally, tidy
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import WHEN_COLUMNS, Table
from syncline.sheets.reading import read_sheets
from syncline.store.connection import Store
from syncline.store.stops import stop_names

COLUMNS = {
    "stop_id": "stop_id station_id stop_code station_code",
    "station": "station station_name stop stop_name place",
    "route_id": "route_id",
    "trip_id": "trip_id",
    "line": "line line_name route route_name route_short_name",
    "boardings": "boardings boarding boards on ons entries entry entrances "
    "tap_ins taps_in passengers riders ridership count",
    "alightings": "alightings alighting alights off offs exits exit tap_outs taps_out",
    **WHEN_COLUMNS,
}


def ingest_boardings(store: Store, settings: Settings) -> None:
    if (path := settings.boardings) is None:
        return
    stops = stop_names(store)
    sheets = read_sheets(path, settings, is_known := lambda text: bool(stops.get(text)))
    tables = [Table.find(sheet, COLUMNS, settings.demand.columns, "boardings") for sheet in sheets]
    usable = [each for each in tables if "boardings" in each.columns and each.columns.keys() & {"stop_id", "station"}]
    if not usable:
        closest = max(tables, key=lambda table: len(table.columns))
        lacking = "station" if "boardings" in closest.columns else "boardings"
        hint = nearest(lacking, filter(None, closest.header))
        raise InputError(f"{closest.sheet.label}, row {closest.header_row}: has no column {lacking}{hint}")
    for sheet, day in sheets_by_day(store, path, [table.sheet for table in usable]):
        table = next(each for each in usable if each.sheet is sheet)
        # A row with no number, as GTFS-ride has for a trip that was not counted, says nothing of its day.
        table.keep(table.column("boardings", "alightings"))
        tidy(store, table, "boardings", is_known)
        _save(store, table, day, settings)


def _save(store: Store, table: Table, day: Day, settings: Settings) -> None:
    cells = {name: table.column(name) for name in ("boardings", "alightings")}
    amount = Amounts([*cells["boardings"], *cells["alightings"]], table.sheet.delimiter, settings.demand.decimal_mark)
    on, off = (table.read(lambda cell, what=name: amount(cell or "0", what), cells[name]) for name in cells)
    table.read(_names_a_place, places := table.column("stop_id", "station"))
    trips = table.column("trip_id") if "trip_id" in table.columns else None
    found = tally(store, table, day, on, list(cells), sampled_by=trips)
    places = _in_one_spelling(places, stop_names(store))
    table.refuse_problems()
    if not any(on):
        raise InputError(f"{table.sheet.label}: no row has any boardings")
    totals: dict[tuple, Floats] = defaultdict(lambda: np.zeros(2))
    keys, amounts = (
        list(zip(places, table.column("route_id", "line"), found.windows, strict=True)),
        np.array([on, off]).T,
    )
    for kind, weights in found.weights.items():
        for index in np.flatnonzero(weights):
            totals[kind, *keys[index]] += weights[index] * amounts[index]
    names = ("day", "stop", "line", "start_s", "end_s", "boardings", "alightings")
    rows = ((*key, *(hours or (None, None)), *both.tolist()) for (*key, hours), both in totals.items())
    store.insert_rows("ingested.boarding_rows", (dict(zip(names, row, strict=True)) for row in rows))


def _in_one_spelling(places: list[str], stops: Names[int]) -> list[str]:
    """'West' and 'WEST' are one place."""
    first: dict[frozenset[int] | str, str] = {}
    spellings = {place: first.setdefault(frozenset(stops.get(place)) or place, place) for place in sorted(set(places))}
    return [spellings[place] for place in places]


def _names_a_place(text: str) -> None:
    if not text:
        raise ValueError("names no stop or station")
