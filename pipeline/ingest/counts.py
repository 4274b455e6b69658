"""Transfer counts into `ingested.count_rows`. A bad row is kept with its problem, so that all are reported at once."""

from pathlib import Path
from typing import Any

from syncline.clock import DAY
from syncline.errors import InputError, listing
from syncline.ingest.columns import HOUR_COLUMNS, Amounts, Table, hours_of
from syncline.ingest.places import stop_names
from syncline.ingest.sheets import Sheet, read_sheets
from syncline.names import Names, folded, nearest
from syncline.settings.model import Settings
from syncline.store.connection import Store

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
_PLACES = ["station", *(f"{side}_{name}" for side in SIDES for name in ("stop_id", "station", "route_id", "line"))]


def ingest_counts(store: Store, settings: Settings) -> None:
    store.run("ingest/count_rows")
    if not settings.counts_by_day:
        return
    stops = stop_names(store)
    for day, path in settings.counts_by_day.items():
        table = _table(path, read_sheets(path, settings, lambda text: bool(stops.get(text))), store)
        reader = _RowReader(table, stops, settings)
        rows = [reader(*row) for row in table.rows() if not _is_total(row[1], stops)]
        filled = [{"day": day, **row} for row in rows if row["problem"] or row["passengers"] is not None]
        if not filled:
            raise InputError(f"{table.sheet.label}: no row has a number of passengers")
        if len(filled) < len(rows):
            store.warn(f"{path.name}: {len(rows) - len(filled):,} rows have no number of passengers and are left out")
        store.insert_rows("ingested.count_rows", filled)


def refuse_bad_rows(problems: list[tuple[str, int, str]]) -> None:
    if problems:
        rows = len({problem[:2] for problem in problems})
        places = [f"{file}, row {number}: {cause}" for file, number, cause in sorted(set(problems))]
        raise InputError(listing(f"the counts have {rows:,} bad {'row' if rows == 1 else 'rows'}:", places))


def bad_rows(store: Store) -> list[tuple[str, int, str]]:
    return store.execute("select file, file_row, problem from ingested.count_rows where problem is not null").fetchall()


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


def _is_total(cells: dict[str, str], stops: Names[int]) -> bool:
    texts = [text for name, text in cells.items() if text and not name.startswith(("passengers", "walk"))]
    return len(texts) == 1 and folded(texts[0]) in ("total", "totals", "grandtotal", "sum") and not stops.get(texts[0])


class _RowReader:
    def __init__(self, table: Table, stops: Names[int], settings: Settings) -> None:
        self.label, self.stops, self.usual_hours = table.sheet.label, stops, settings.demand.hours
        numbers = table.cells("passengers", "walk_seconds", "walk_minutes")
        self.amount = Amounts(numbers, table.sheet.delimiter, settings.demand.decimal_mark)

    def __call__(self, number: int, cells: dict[str, str], fault: str) -> dict[str, Any]:
        row: dict[str, Any] = {"file": self.label, "file_row": number}
        for side in SIDES:
            row[f"{side}_stop"] = cells.get(f"{side}_stop_id") or cells.get(f"{side}_station") or ""
            row[f"{side}_route"] = cells.get(f"{side}_route_id", "")
            row[f"{side}_line"] = cells.get(f"{side}_line", "")
            row[f"{side}_direction"] = cells.get(f"{side}_direction_id") or cells.get(f"{side}_direction") or ""
            row[f"{side}_towards"] = cells.get(f"{side}_towards", "")
        row["from_stop"] = row["from_stop"] or cells.get("station", "")
        row.update(start_s=None, end_s=None, passengers=None, walk_s=None)
        problems = [fault] if fault else []
        for read in () if fault else (self._places, self._passengers, self._hours, self._walk):
            try:
                read(cells, row)
            except ValueError as error:
                problems.append(str(error))
        return {**row, "problem": "; ".join(problems) or None}

    def _places(self, cells: dict[str, str], row: dict[str, Any]) -> None:
        if not any(map(cells.get, _PLACES)):
            raise ValueError("names no stop, station or line")
        for stop in filter(None, (row["from_stop"], row["to_stop"])):
            self.stops.find(stop)

    def _passengers(self, cells: dict[str, str], row: dict[str, Any]) -> None:
        if cells["passengers"]:
            row["passengers"] = self.amount(cells["passengers"], "passengers")

    def _hours(self, cells: dict[str, str], row: dict[str, Any]) -> None:
        row["start_s"], row["end_s"] = hours_of(cells) or self.usual_hours

    def _walk(self, cells: dict[str, str], row: dict[str, Any]) -> None:
        for name, seconds in (("walk_minutes", 60), ("walk_seconds", 1)):
            if cells.get(name):
                if (walk := round(seconds * self.amount(cells[name], name))) > DAY:
                    raise ValueError(f"{name} '{cells[name]}' is longer than a day")
                row["walk_s"] = walk
