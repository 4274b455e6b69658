"""The demand's own names and codes for the feed's stops, into `ingested.station_codes`."""

from pathlib import Path

from syncline.errors import InputError
from syncline.settings.model import Settings
from syncline.sheets.columns import Table
from syncline.sheets.reading import read_sheets
from syncline.store.connection import Store
from syncline.store.stops import stop_names


def ingest_station_codes(store: Store, path: Path | None, settings: Settings) -> None:
    if path is None:
        return
    stops = stop_names(store)
    sheet = read_sheets(path, settings, lambda text: bool(stops.get(text)))[0]
    table = Table.find(sheet, {"stop_id": "stop_id gtfs_stop_id gtfs_id station_id"})
    if "stop_id" not in table.columns:
        raise InputError(f"{sheet.label}: needs a column stop_id, and one with your own names or codes beside it")
    # Every other column may hold the names that the demand uses.
    others = {str(place): place for place in range(table.width) if place != table.columns["stop_id"]}
    table.columns.update(others)
    found = table.read(lambda text: sorted(stops.find(text)) if text else None, table.column("stop_id"))
    table.refuse_problems()
    codes = (
        {"code": code, "stop": stop}
        for other in others
        for code, its_stops in zip(table.column(other), found, strict=True)
        for stop in its_stops or [None]  # type: ignore[list-item]
        if code
    )
    store.insert_rows("ingested.station_codes", codes)
