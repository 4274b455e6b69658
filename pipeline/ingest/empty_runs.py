"""The agency's own times for running empty from stop to stop, into `ingested.empty_runs`."""

from itertools import product

from syncline.basics.errors import InputError
from syncline.ingest.tallies import name_unread, note_reading
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import Table
from syncline.sheets.reading import read_sheets
from syncline.store.connection import Store
from syncline.store.stops import stop_names

LONGEST_MINUTES = 24 * 60
_COLUMNS = {
    "from_stop": "from_stop from_stop_id from origin start_stop from_station",
    "to_stop": "to_stop to_stop_id to destination end_stop to_station",
    "minutes": "minutes min mins empty_minutes deadhead_minutes time_minutes",
}


def ingest_empty_runs(store: Store, settings: Settings) -> None:
    path = settings.vehicles.empty_runs
    if path is None:
        return
    stops = stop_names(store)
    sheets = read_sheets(path, settings, lambda text: bool(stops.get(text)))
    tables = (Table.find(sheet, _COLUMNS, settings.demand.columns) for sheet in sheets)
    table = next((each for each in tables if each.columns.keys() == _COLUMNS.keys()), None)
    if table is None:
        raise InputError(f"{path}: needs the columns from_stop, to_stop and minutes")
    amounts = Amounts(table.column("minutes"), table.sheet.delimiter, settings.demand.decimal_mark)

    def seconds_in(cell: str) -> int:
        minutes = amounts(cell, "minutes")
        if minutes > LONGEST_MINUTES:
            raise ValueError(f"minutes '{cell}' is more than a day")
        return round(60 * minutes)

    origins = table.read(stops.find, table.column("from_stop"))
    destinations = table.read(stops.find, table.column("to_stop"))
    times_s = table.read(seconds_in, table.column("minutes"))
    table.refuse_problems()
    numbers = table.row_numbers()
    pairs_of = [list(product(here or (), there or ())) for here, there in zip(origins, destinations, strict=True)]
    row_of: dict[tuple[int, int], int] = {}
    # A row for one platform wins over a row for its whole station.
    for row in sorted(range(len(table)), key=lambda row: len(pairs_of[row])):
        for pair in pairs_of[row]:
            other = row_of.setdefault(pair, row)
            if len(pairs_of[other]) == len(pairs_of[row]) and times_s[other] != times_s[row]:
                table.problems[row] = f"row {numbers[other]} gives other minutes for the same stops; keep one"
    table.refuse_problems()
    name_unread(store, table)
    note_reading(store, table, [], {})
    ids = store.column("derive/stops")
    rows = (
        {"from_stop_id": ids[here], "to_stop_id": ids[there], "seconds": times_s[row]}
        for (here, there), row in sorted(row_of.items())
    )
    store.insert_rows("ingested.empty_runs", rows)
