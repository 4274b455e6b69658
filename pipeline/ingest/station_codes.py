"""The demand's own names and codes for the feed's stops, into `ingested.station_codes`."""

import re
from pathlib import Path

from syncline.basics.errors import InputError
from syncline.ingest.tallies import name_unread, note_reading
from syncline.settings.model import Settings
from syncline.sheets.columns import Table
from syncline.sheets.reading import read_sheets
from syncline.store.connection import Store
from syncline.store.stops import stop_names

_STOP_ID = ("gtfs_stop_id gtfs_id", "stop_id", "station_id")  # The first that the file has.
_NAMING = re.compile("code|name|abbr|station|stop|label|alias", re.IGNORECASE)
_GROUPING = re.compile("zone|line|route|district|city|mode|type", re.IGNORECASE)


def ingest_station_codes(store: Store, path: Path | None, settings: Settings) -> None:
    if path is None:
        return
    stops = stop_names(store)
    sheets = read_sheets(path, settings, lambda text: bool(stops.get(text)))
    choices = (Table.find(sheet, {"stop_id": each}, settings.demand.columns) for sheet in sheets for each in _STOP_ID)
    if (table := next((each for each in choices if each.columns), None)) is None:
        raise InputError(f"{path}: needs a column stop_id, and one with your own names or codes beside it")
    others = {f"code {place + 1}": place for place in range(table.width) if place != table.columns["stop_id"]}
    table.columns.update(others)
    found = table.read(lambda text: sorted(stops.find(text)) if text else None, table.column("stop_id"))
    table.refuse_problems()
    # A column of zones or lines would make one station of many.
    own = {name: table.header[place] for name, place in others.items() if not _GROUPING.search(table.header[place])}
    naming = [name for name, heading in own.items() if _NAMING.search(heading) or _is_unique(table.column(name))]
    for name in others.keys() - (naming or others):
        del table.columns[name]
    name_unread(store, table)
    note_reading(store, table, [], {})
    rows = (row for name in naming or others for row in zip(table.column(name), found, strict=True))
    pairs = [(code, stop) for code, its_stops in rows if code for stop in its_stops or (None,)]
    given = {code for code, _ in pairs}  # A spreadsheet drops leading zeros.
    pairs += [
        (bare, stop) for code, stop in pairs if code.isdecimal() and (bare := code.lstrip("0") or "0") not in given
    ]
    store.insert_rows("ingested.station_codes", ({"code": code, "stop": stop} for code, stop in pairs))


def _is_unique(cells: list[str]) -> bool:
    return len(set(filled := list(filter(None, cells)))) == len(filled)
