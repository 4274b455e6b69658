"""Transfer counts into `ingested.count_rows`. A bad row is kept with its problem, so that all are reported at once."""

import re
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import Any

from syncline.basics.arrays import Floats
from syncline.basics.errors import InputError
from syncline.basics.names import Names, nearest
from syncline.basics.times import DAY
from syncline.ingest.days import days_of
from syncline.ingest.tallies import ANY_DAY, sheets_by_day, tally, tidy
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import WHEN_COLUMNS, Table
from syncline.sheets.reading import Sheet, read_sheets
from syncline.store.connection import Store
from syncline.store.stops import stop_names

SIDES = ("from", "to")
_SIDE_WORDS = {"from": ("from", "arriving", "feeder"), "to": ("to", "departing", "onward", "connecting")}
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
    **{
        f"{side}_{name}": " ".join(listed.replace("{}", word) for word in _SIDE_WORDS[side])
        for side in SIDES
        for name, listed in _SIDE_COLUMNS.items()
    },
    **WHEN_COLUMNS,
    "station": "station station_name interchange stop stop_name stop_id station_id",
    "passengers": "passengers passenger_count count counts transfers volume riders pax",
    "walk_seconds": "walk_seconds walk_s walk_secs walk walk_time",
    "walk_minutes": "walk_minutes walk_min walk_mins",
}
# A column of directions with a blank in it comes out of pandas so.
_WRITTEN_AS_FLOATS = {"0.0": "0", "1.0": "1", "0,0": "0", "1,0": "1"}
_WALKS = ("walk_seconds", "walk_minutes")
_PLACES = ["station", *(f"{side}_{name}" for side in SIDES for name in ("stop_id", "station", "route_id", "line"))]


def ingest_counts(store: Store, settings: Settings) -> None:
    if not settings.counts_by_day:
        return
    stops = stop_names(store)
    for day, path in settings.counts_by_day.items():
        tables = _tables(read_sheets(path, settings, is_known := lambda text: bool(stops.get(text))), settings)
        for sheet, sheet_day in sheets_by_day(store, path, [table.sheet for table in tables]):
            tidy(store, table := next(each for each in tables if each.sheet is sheet), "passengers", is_known)
            if not len(table):
                raise InputError(f"{sheet.label}: has no rows below its header")
            columns = _CountReader(table, stops, settings).columns()
            days = days_of(table, sheet_day)
            windows = table.windows()
            places = table.column(*_PLACES)
            by_kind = tally(store, table, days, windows, columns["passengers"], ("passengers", *_WALKS), places)
            columns["start_s"] = [(window or settings.demand.hours)[0] for window in windows]
            columns["end_s"] = [(window or settings.demand.hours)[1] for window in windows]
            # A file that is named for one kind of day gives that, unless its rows are of several kinds.
            is_one = day != "any" and sheet_day is ANY_DAY and len(by_kind) == 1
            for kind, weights in by_kind.items():
                if is_one or day == kind or (day == "any" and kind not in settings.counts_by_day.keys() - {"any"}):
                    _save(store, table, columns, day if is_one else kind, weights)


def _save(store: Store, table: Table, columns: dict[str, Any], day: str, weights: Floats) -> None:
    rows = {
        **columns,
        "passengers": [
            each and each * weight for each, weight in zip(columns["passengers"], weights.tolist(), strict=True)
        ],
        "problem": [table.problems.get(index) for index in range(len(table))],
        **{name: [text] * len(table) for name, text in (("day", day), ("file", table.sheet.label))},
    }
    is_kept = weights.tolist()
    store.insert("ingested.count_rows", {name: list(compress(cells, is_kept)) for name, cells in rows.items()})
    if blank := store.value("ingest/drop_blank_counts"):
        if blank == len(table):
            raise InputError(f"{table.sheet.label}: no row has a number of passengers")
        store.warn(f"{Path(table.sheet.label).name}: {blank:,} rows have no number of passengers and are left out")


def _tables(sheets: list[Sheet], settings: Settings) -> list[Table]:
    tables = [Table.find(sheet, COLUMNS, settings.demand.columns, "passengers") for sheet in sheets]
    usable = [table for table in tables if "passengers" in table.columns and table.columns.keys() & _PLACES]
    if not usable:
        closest = max(tables, key=lambda table: len(table.columns))
        lacking = "passengers" if "passengers" not in closest.columns else "from_stop_id, station or from_line"
        raise InputError(
            f"{closest.sheet.label}, row {closest.header_row}: has no column {lacking}"
            f"{nearest(lacking, filter(None, closest.header))}. `syncline template FEED` writes a sheet to fill in"
        )
    return usable


class _CountReader:
    """Reads column by column, and each distinct value once."""

    def __init__(self, table: Table, stops: Names[int], settings: Settings) -> None:
        self.table = table
        self.stops = stops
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
        return columns

    def _walk(self, seconds: str, minutes: str) -> int | None:
        if not (seconds or minutes):
            return None
        if match := re.fullmatch(r"(?:0?0:)?(\d\d?):([0-5]\d)|(\d\d?):([0-5]\d):00", seconds or minutes):
            return 60 * int(match[1] or match[3]) + int(match[2] or match[4])  # A spreadsheet takes 2:30 for hours.
        walk_s = self.amount(seconds, "walk_seconds") if seconds else 60 * self.amount(minutes, "walk_minutes")
        if walk_s > DAY:
            raise ValueError(f"the walk '{seconds or minutes}' is longer than a day")
        return round(walk_s)


def _names_a_place(text: str) -> None:
    if not text:
        raise ValueError("names no stop, station or line")
