"""Boardings by stop, line, direction, trip and hour, in any mix, into `ingested.boarding_counts`."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from itertools import compress

import numpy as np

from syncline.basics.arrays import Floats
from syncline.basics.errors import InputError
from syncline.basics.names import folded, nearest
from syncline.basics.times import HOUR, parse_time
from syncline.basics.words import counted
from syncline.ingest.counted_things import CountedThings
from syncline.ingest.days import PERIOD_COLUMNS, Day, days_of
from syncline.ingest.tallies import ANY_DAY, sheets_by_day, tally, tidy
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import WHEN_COLUMNS, Table, split_stamp
from syncline.sheets.reading import read_sheets
from syncline.store.connection import Store

_SUMS = "total_{0} {0}_total sum_of_{0} avg_{0} {0}_avg average_{0} {0}_average daily_{0} average_daily_{0} "
_GATES = "entries entry entrances"
COLUMNS = {
    "stop_id": "stop_id station_id",
    "stop_code": "stop_code station_code",
    "station": "station stop place, station_name stop_name",
    "route_id": "route_id",
    "line": "line route, route_short_name, line_name route_name",
    "direction": "direction_id, direction dir, towards headsign trip_headsign direction_name",
    "trip_id": "trip_id, trip",
    "trip_start": "trip_start trip_start_time trip_time, scheduled_start departure departure_time",
    "agency_id": "agency_id",
    "boardings": f"boardings boarding boards on ons {_GATES} tap_ins taps_in passengers riders ridership count, "
    + "".join(map(_SUMS.format, ("boardings", "on", "ons", "ridership", "passengers"))),
    "alightings": "alightings alighting alights off offs exits exit tap_outs taps_out, "
    + "".join(map(_SUMS.format, ("alightings", "off", "offs"))),
    **WHEN_COLUMNS,
    "start_time": WHEN_COLUMNS["start_time"] + " ridership_start_time",
    "end_time": WHEN_COLUMNS["end_time"] + " ridership_end_time",
    "date": WHEN_COLUMNS["date"] + ", ridership_start_date start_date from_date",
    **PERIOD_COLUMNS,
}
_STOPS = ("stop_id", "stop_code", "station")
_COUNTED = (*_STOPS, "route_id", "line", "trip_id")
_AMOUNTS = ("boardings", "alightings")
_SCOPE = ("stop", "route_id", "line", "direction", "trip_id", "trip_start_s", "start_s", "end_s")
SHORTEST_SLOT_S = 600  # Times that are closer together are moments, and not the starts of slots.


def ingest_boardings(store: Store, settings: Settings) -> None:
    if settings.boardings is None:
        return
    things = CountedThings(store, settings.demand.columns)
    sheets = read_sheets(settings.boardings, settings, things.is_known)
    tables = [Table.find(sheet, COLUMNS, settings.demand.columns, "boardings") for sheet in sheets]
    by_kind = defaultdict(list)  # A workbook may count by stop on one sheet, and by line on another.
    for table in tables:
        if "boardings" in table.columns and not len(table) and len(tables) == 1:
            raise InputError(f"{table.sheet.label}: has no rows below its header")
        # A standard's files, such as GTFS-ride's, have many columns that are left empty.
        table.columns = {name: at for name, at in table.columns.items() if name in _AMOUNTS or any(table.cells(at))}
        things.choose_columns(table)
        if "boardings" in table.columns and table.columns.keys() & _COUNTED:
            by_kind[_kind_of(table)].append(table)
    if not by_kind:
        closest = max(tables, key=lambda table: len(table.columns))
        lacking = "stop_id, station, line or trip_id" if "boardings" in closest.columns else "boardings"
        raise InputError(
            f"{closest.sheet.label}, row {closest.header_row}: has no column {lacking}"
            f"{nearest(lacking, filter(None, closest.header))}. Rename one, or give its meaning in demand.columns"
        )
    for alike in by_kind.values():
        for sheet, day in sheets_by_day(store, settings.boardings, [table.sheet for table in alike]):
            table = next(each for each in alike if each.sheet is sheet)
            _find_trip_starts(table)
            _keep_counts(store, table, things.is_known)
            tidy(store, table, "boardings", things.is_known)
            _save(store, table, day, things, settings)


def _kind_of(table: Table) -> tuple[bool, ...]:
    groups = (_STOPS, ("route_id", "line"), ("trip_id", "trip_start"))
    return tuple(not table.columns.keys().isdisjoint(group) for group in groups)


def _find_trip_starts(table: Table) -> None:
    """Where no stop is named, times are the starts of trips if they stand beside trips' ids or follow no grid."""
    name = next((name for name in ("start_time", "hour") if name in table.columns), None)
    if name is None or table.columns.keys() & {*_STOPS, "trip_start"}:
        return
    try:
        times = [parse_time(split_stamp(cell)[1]) for cell in set(table.column(name)) if re.search(r"\d", cell)]
    except ValueError:
        return
    grid_s = math.gcd(HOUR, *times)
    trip_ids = list(compress(table.column("trip_id"), table.column(name)))
    is_beside_trips = 2 * trip_ids.count("") < len(trip_ids) and (name == "start_time" or grid_s < HOUR)
    if is_beside_trips or (grid_s < SHORTEST_SLOT_S and "end_time" not in table.columns):
        table.columns["trip_start"] = table.columns.pop(name)
        table.columns.pop("end_time", None)


def _keep_counts(store: Store, table: Table, is_known: Callable[[str], bool]) -> None:
    """Leaves out the rows that count nothing of their own."""
    names = compress(table.column(*_COUNTED), (not cell for cell in table.column("boardings")))
    if blank := sum(map(bool, names)):
        store.warn(
            f"{table.sheet.name}: boardings are blank in {counted(blank, 'row')}, which means 0 beside a number of "
            "alightings, and else that nobody counted"
        )
    table.keep(table.column(*_AMOUNTS))  # GTFS-ride has rows without numbers for trips that were not counted.
    if "agency_id" in table.columns:
        table.keep(table.column(*_COUNTED))  # It also has the totals of a whole agency.
    for name in table.columns.keys() & {*_COUNTED, "trip_start", "hour"}:
        cells = table.column(name)
        subtotals = {cell for cell in set(cells) if re.search(r"(?i)\b(sub)?totals?\b", cell) and not is_known(cell)}
        table.keep(cell not in subtotals for cell in cells)
    if "date" in table.columns and not any(table.column("trip_id", "trip_start")):
        # A date on which nobody was counted at all, such as a holiday, would lower the mean of the others.
        rows = list(zip(table.column("date"), *map(table.column, _AMOUNTS), strict=True))
        busy = {date for date, *amounts in rows if "".join(amounts).strip("0.,")}
        table.keep(date in busy for date, *_ in rows)
    if "end_date" not in table.columns:
        table.columns = {name: place for name, place in table.columns.items() if name not in PERIOD_COLUMNS}


def _save(store: Store, table: Table, day: Day, things: CountedThings, settings: Settings) -> None:
    cells = {name: table.column(name) for name in _AMOUNTS}
    amount = Amounts([*cells["boardings"], *cells["alightings"]], table.sheet.delimiter, settings.demand.decimal_mark)
    on, off = (table.read(lambda cell, what=name: amount(cell or "0", what), cells[name]) for name in cells)
    table.read(_names_something, table.column(*_COUNTED))
    things_of_rows = things.of_rows(table)
    is_by_trip = any(table.column("trip_id", "trip_start"))
    days = _over_days(table, days_of(table, day), settings.over_days)
    windows = table.windows(may_be_blank=True)
    weights_by_day = tally(store, table, days, windows, on, _AMOUNTS, _surveyed(table), is_sample=is_by_trip)
    table.refuse_problems()
    if not any(on):
        raise InputError(f"{table.sheet.label}: no row has any boardings")
    totals: dict[tuple, Floats] = defaultdict(lambda: np.zeros(2))
    amounts = np.array([on, off]).T
    for kind, weights in weights_by_day.items():
        for index in np.flatnonzero(weights).tolist():
            own = things_of_rows[index]
            hours = None if own.trip_id or own.trip_start_s is not None else windows[index]
            totals[kind, *own, *_window(hours)] += weights[index] * amounts[index]
    has_alightings = any(off)
    is_at_gates = folded(table.header[table.columns["boardings"]]) in _GATES.split()
    rows = (
        {
            **dict(zip(("day", *_SCOPE), key, strict=True)),
            "boardings": float(boardings),
            "alightings": float(alightings) if has_alightings else None,
            "is_at_gates": is_at_gates,
        }
        for key, (boardings, alightings) in totals.items()
    )
    store.insert_rows("ingested.boarding_counts", rows)


def _surveyed(table: Table) -> list[tuple[str, ...]]:
    """Returns for each row what is counted as a whole on any date: its trip, or else its place and line."""
    trips = zip(table.column("trip_id"), table.column("trip_start"), strict=True)
    rest = zip(table.column(*_STOPS), table.column("route_id", "line"), table.column("direction"), strict=True)
    surveyed: list[tuple[str, ...]] = []
    for (trip_id, start), (stop, line, direction) in zip(trips, rest, strict=True):
        if trip_id:
            surveyed.append((trip_id,))
        else:
            surveyed.append((split_stamp(start)[1] or folded(stop), folded(line), folded(direction)))
    return surveyed


def _over_days(table: Table, days: list[Day], over_days: float | None) -> list[Day]:
    if over_days is None:
        return days
    dated = {day for day in days if day.label[:1].isdigit()}
    if len(dated) > 1:
        raise InputError(
            f"{table.sheet.label}: has rows for {len(dated)} dates or periods, which already say how many days they "
            "cover; leave out --over-days, or add the rows up"
        )
    return [(ANY_DAY if day in dated else day)._replace(length=over_days) for day in days]


def _window(hours: tuple[int, int] | None) -> tuple[int | None, int | None]:
    """A count at one moment stands for its hour, since the vehicle may have been early or late."""
    if hours is None:
        return None, None
    if hours[1] - hours[0] >= SHORTEST_SLOT_S:
        return hours
    start_s = hours[0] // HOUR * HOUR
    return start_s, start_s + HOUR


def _names_something(text: str) -> None:
    if not text:
        raise ValueError("names no stop, station, line or trip")
