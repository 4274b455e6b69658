"""Trips between stations, as a list or a matrix, into `ingested.od_rows`."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

from syncline.clock import day_type, parse_date
from syncline.errors import InputError, listing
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
_DAY_TYPES = ("weekday", "saturday", "sunday")

IsKnown = Callable[[str], bool]


class _Flow(NamedTuple):
    date: dt.date | None
    origin: str
    destination: str
    hours: tuple[int, int] | None
    trips: float


def ingest_ridership(store: Store, settings: Settings) -> None:
    if settings.od is None:
        return
    stops = stop_names(store)
    is_known = cache(lambda text: bool(stops.get(text)))
    sheets = read_sheets(settings.od, settings, is_known)
    by_day = {day: sheet for sheet in reversed(sheets) for day in _DAY_TYPES if day in sheet.title.lower()}
    chosen = by_day if len(by_day) > 1 else {"any": sheets[0]}
    if len(sheets) > len(chosen) == 1:
        store.warn(f"{settings.od.name}: only the sheet '{sheets[0].title}' is read; demand.sheet chooses another")
    for day, sheet in chosen.items():
        table = _list_table(sheet, is_known)
        found = _matrix(sheet, is_known, settings) if table is None else _listed(table, is_known, settings)
        flows = [flow for flow in found if all(is_known(end) or folded(end) not in _TOTALS for end in flow[1:3])]
        if not any(is_known(flow.origin) and is_known(flow.destination) for flow in flows):
            example = f", such as '{flows[0].origin}' to '{flows[0].destination}'," if flows else ""
            raise InputError(
                f"{sheet.label}: no trip{example} joins two stations of the feed; map them with --stations"
            )
        store.insert_rows("ingested.od_rows", _daily(flows, day))


def _daily(flows: list[_Flow], day: str) -> Iterator[dict[str, object]]:
    """Several dates give the mean of each kind of day."""
    dates = Counter(day_type(date) for date in {flow.date for flow in flows} if date)
    totals: dict[tuple[str, str, str, tuple[int, int] | None], float] = defaultdict(float)
    for flow in flows:
        kind = day_type(flow.date) if flow.date else day
        totals[kind, flow.origin, flow.destination, flow.hours] += flow.trips / (dates[kind] if flow.date else 1)
    for (kind, origin, destination, hours), trips in totals.items():
        start, end = hours or (None, None)
        yield {
            "day": kind,
            "origin": origin,
            "destination": destination,
            "start_s": start,
            "end_s": end,
            "trips": trips,
        }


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


def _listed(table: Table, is_known: IsKnown, settings: Settings) -> Iterator[_Flow]:
    table.drop_totals(is_known)
    amount = Amounts(table.column("trips"), table.sheet.delimiter, settings.demand.decimal_mark)
    origins, destinations = table.column("origin"), table.column("destination")
    table.read(_has_both_ends, origins, destinations)
    dates = table.read(lambda cell: _date(cell) if "date" in table.columns else None, table.column("date"))
    windows, trips = table.windows(), table.read(lambda cell: amount(cell, "trips"), table.column("trips"))
    table.refuse_problems()
    return map(_Flow._make, zip(dates, origins, destinations, windows, trips, strict=True))


def _date(cell: str) -> dt.date:
    """A spreadsheet's date that lost its format is a count of days."""
    return dt.date(1899, 12, 30) + dt.timedelta(int(cell)) if re.fullmatch(r"[3-6]\d{4}", cell) else parse_date(cell)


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


def _matrix(sheet: Sheet, is_known: IsKnown, settings: Settings) -> Iterator[_Flow]:
    problems = []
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
                    yield _Flow(None, origin, destination, None, amount(cell, f"trips for '{station}'"))
                except ValueError as error:
                    problems.append(f"row {number}: {error}")
    if problems:
        raise InputError(listing(f"{sheet.label}: cannot be used:", problems))
