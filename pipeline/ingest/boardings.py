"""Boardings by station or stop into `ingested.boarding_rows`."""

from syncline.errors import InputError
from syncline.ingest.days import daily_means, dates_of, sheets_by_day
from syncline.names import nearest
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import HOUR_COLUMNS, Table
from syncline.sheets.reading import read_sheets
from syncline.store.connection import Store
from syncline.store.stops import stop_names

COLUMNS = {
    "stop_id": "stop_id station_id stop_code station_code",
    "station": "station station_name stop stop_name place",
    "route_id": "route_id",
    "line": "line line_name route route_name route_short_name",
    "boardings": "boardings boarding boards on ons entries entry entrances "
    "tap_ins taps_in passengers riders ridership count",
    "alightings": "alightings alighting alights off offs exits exit tap_outs taps_out",
    "date": "date service_date",
    **HOUR_COLUMNS,
}


def ingest_boardings(store: Store, settings: Settings) -> None:
    if (path := settings.boardings) is None:
        return
    stops = stop_names(store)
    tables = [Table.find(sheet, COLUMNS) for sheet in read_sheets(path, settings, lambda text: bool(stops.get(text)))]
    usable = {
        id(each.sheet): each
        for each in tables
        if "boardings" in each.columns and each.columns.keys() & {"stop_id", "station"}
    }
    if not usable:
        closest = max(tables, key=lambda table: len(table.columns))
        lacking = "station" if "boardings" in closest.columns else "boardings"
        hint = nearest(lacking, filter(None, closest.header))
        raise InputError(f"{closest.sheet.label}, row {closest.header_row}: has no column {lacking}{hint}")
    for day, sheet in sheets_by_day(store, path, [table.sheet for table in usable.values()]).items():
        (table := usable[id(sheet)]).drop_totals(lambda text: bool(stops.get(text)))
        if unread := [name for place, name in enumerate(table.header) if name and place not in table.columns.values()]:
            store.warn(f"{path.name}: these columns are not read: {', '.join(unread)}")
        _save(store, table, day, settings)


def _save(store: Store, table: Table, day: str, settings: Settings) -> None:
    cells = {name: table.column(name) for name in ("boardings", "alightings")}
    amount = Amounts([*cells["boardings"], *cells["alightings"]], table.sheet.delimiter, settings.demand.decimal_mark)
    amounts = {name: table.read(lambda cell, what=name: cell and amount(cell, what), cells[name]) for name in cells}
    table.read(_names_a_place, places := table.column("stop_id", "station"))
    dates, keys = dates_of(table), list(zip(places, table.column("route_id", "line"), table.windows(), strict=True))
    table.refuse_problems()
    on, off = (daily_means(day, dates, keys, (float(each or 0) for each in amounts[name])) for name in cells)
    if not any(on.values()):
        raise InputError(f"{table.sheet.label}: no row has any boardings")
    rows = (
        {
            "day": kind,
            "stop": stop,
            "line": line,
            "start_s": hours and hours[0],
            "end_s": hours and hours[1],
            "boardings": boardings,
            "alightings": alightings,
        }
        for ((kind, (stop, line, hours)), boardings), alightings in zip(on.items(), off.values(), strict=True)
    )
    store.insert_rows("ingested.boarding_rows", rows)


def _names_a_place(text: str) -> None:
    if not text:
        raise ValueError("names no stop or station")
