"""Transfer counts into `ingested.count_rows`. A bad row is kept with its problem, so that all are reported at once."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from syncline.clock import DAY
from syncline.errors import InputError
from syncline.names import Names, folded, nearest
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import HOUR_COLUMNS, Table
from syncline.sheets.reading import Sheet, read_sheets
from syncline.store.connection import Store
from syncline.store.stops import stop_names

SIDES = ("from", "to")
_SIDE_COLUMNS = {
    "stop_id": "{}_stop_id",
    "station": "{}_station {}_station_name {}_stop {}_stop_name {}_station_id",
    "route_id": "{}_route_id",
    "line": "{}_line {}_line_name {}_route {}_route_name line_{}",
    "direction_id": "{}_direction_id",
    "direction": "{}_direction {}_dir",
    "towards": "{}_towards {}_terminal {}_terminus {}_headsign",
}
COLUMNS = {
    **{f"{side}_{name}": listed.replace("{}", side) for side in SIDES for name, listed in _SIDE_COLUMNS.items()},
    **HOUR_COLUMNS,
    "station": "station station_name interchange stop stop_name stop_id station_id",
    "passengers": "passengers passenger_count count counts transfers volume riders pax",
    "walk_seconds": "walk_seconds walk_s walk_secs walk walk_time",
    "walk_minutes": "walk_minutes walk_min walk_mins",
}
# A column of directions with a blank in it comes out of pandas so.
_WRITTEN_AS_FLOATS = {"0.0": "0", "1.0": "1", "0,0": "0", "1,0": "1"}
_PLACES = ["station", *(f"{side}_{name}" for side in SIDES for name in ("stop_id", "station", "route_id", "line"))]


def ingest_counts(store: Store, settings: Settings) -> None:
    if not settings.counts_by_day:
        return
    stops = stop_names(store)
    for day, path in settings.counts_by_day.items():
        table = _table(path, read_sheets(path, settings, lambda text: bool(stops.get(text))), store)
        columns = _CountReader(table, stops, settings).columns()
        if not columns["file_row"]:
            raise InputError(f"{table.sheet.label}: has no rows below its header")
        constants = {"day": day, "file": table.sheet.label}
        store.insert("ingested.count_rows", columns | {name: [text] * len(table) for name, text in constants.items()})
        if blank := store.value("ingest/drop_blank_counts"):
            if blank == len(table):
                raise InputError(f"{table.sheet.label}: no row has a number of passengers")
            store.warn(f"{path.name}: {blank:,} rows have no number of passengers and are left out")


def _table(path: Path, sheets: list[Sheet], store: Store) -> Table:
    tables = [Table.find(sheet, COLUMNS) for sheet in sheets]
    usable = [table for table in tables if "passengers" in table.columns and table.columns.keys() & _PLACES]
    if not usable:
        closest = max(tables, key=lambda table: len(table.columns))
        lacking = "passengers" if "passengers" not in closest.columns else "from_stop_id, station or from_line"
        raise InputError(
            f"{closest.sheet.label}, row {closest.header_row}: has no column {lacking}"
            f"{nearest(lacking, filter(None, closest.header))}. `syncline template FEED` writes a sheet to fill in"
        )
    table = usable[0]
    if len(usable) > 1:
        store.warn(f"{path.name}: only the sheet '{table.sheet.title}' is read; demand.sheet chooses another")
    if unread := [name for place, name in enumerate(table.header) if place not in table.columns.values()]:
        # These would narrow a count down, so to pass over one in silence would spread it too widely.
        near_misses = [name for name in unread if folded(name).startswith(("from", "start", "end", "walk", "date"))]
        near_misses += [name for name in unread if name.lower().startswith(("to_", "to "))]
        if near_misses:
            store.warn(f"{path.name}: these columns are not read: {', '.join(near_misses)}")
    return table


class _CountReader:
    """Reads column by column, and each distinct value once."""

    def __init__(self, table: Table, stops: Names[int], settings: Settings) -> None:
        table.drop_totals(lambda text: bool(stops.get(text)))
        self.table, self.stops, self.usual_hours = table, stops, settings.demand.hours
        numbers = (cell for name in ("passengers", "walk_seconds", "walk_minutes") for cell in table.column(name))
        self.amount = Amounts(numbers, table.sheet.delimiter, settings.demand.decimal_mark)

    def columns(self) -> dict[str, Sequence[Any]]:
        table = self.table
        columns: dict[str, Sequence[Any]] = {"file_row": table.row_numbers()}
        for side in SIDES:
            whole_station = ["station"] if side == "from" else []
            columns[f"{side}_stop"] = table.column(f"{side}_stop_id", f"{side}_station", *whole_station)
            columns[f"{side}_route"] = table.column(f"{side}_route_id")
            columns[f"{side}_line"] = table.column(f"{side}_line")
            columns[f"{side}_direction"] = [
                _WRITTEN_AS_FLOATS.get(cell, cell) for cell in table.column(f"{side}_direction_id", f"{side}_direction")
            ]
            columns[f"{side}_towards"] = table.column(f"{side}_towards")
            table.read(lambda stop: stop and self.stops.find(stop), columns[f"{side}_stop"])
        table.read(_names_a_place, table.column(*_PLACES))
        columns["passengers"] = table.read(
            lambda cell: self.amount(cell, "passengers") if cell else None, table.column("passengers")
        )
        columns["walk_s"] = table.read(self._walk, table.column("walk_seconds"), table.column("walk_minutes"))
        windows = [window or self.usual_hours for window in table.windows()]
        columns["start_s"], columns["end_s"] = ([window[end] for window in windows] for end in (0, 1))
        return {**columns, "problem": [table.problems.get(index) for index in range(len(table))]}

    def _walk(self, seconds: str, minutes: str) -> int | None:
        if not (seconds or minutes):
            return None
        walk_s = self.amount(seconds, "walk_seconds") if seconds else 60 * self.amount(minutes, "walk_minutes")
        if walk_s > DAY:
            raise ValueError(f"the walk '{seconds or minutes}' is longer than a day")
        return round(walk_s)


def _names_a_place(text: str) -> None:
    if not text:
        raise ValueError("names no stop, station or line")
