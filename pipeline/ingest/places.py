"""The feed's stops under the ids and names that a user's table may give them."""

from pathlib import Path

from syncline.errors import InputError
from syncline.ingest.columns import Table
from syncline.ingest.sheets import read_sheets
from syncline.names import Names, folded
from syncline.settings.model import Settings
from syncline.store.connection import Store


def stop_names(store: Store) -> Names[int]:
    """A station's id stands for its platforms. The `--stations` file overrides the feed's own names and ids."""
    rows = store.rows("ingest/stop_names")
    own = {row["text"] for row in rows if row["kind"] == "own"}
    own_folded = set(map(folded, own))
    ids = [(row["text"], row["stop"]) for row in rows if row["kind"] == "id" and row["text"] not in own]
    names = [
        (row["text"], row["stop"])
        for row in rows
        if row["kind"] == "own" or (row["kind"] == "name" and folded(row["text"]) not in own_folded)
    ]
    return Names("stop", ids, [(name, stop) for name, stop in names if stop is not None])


def ingest_station_codes(store: Store, path: Path | None, settings: Settings) -> None:
    store.run("ingest/station_codes")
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
