"""Each stop's zone, and the shares of its people who belong to some groups, into `ingested.zones`."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from syncline.basics.errors import InputError
from syncline.basics.names import Names
from syncline.basics.words import counted, listed
from syncline.ingest.tallies import name_unread, note_reading
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import Table
from syncline.sheets.reading import read_sheets
from syncline.store.connection import Store
from syncline.store.stops import stop_names

_STOP_COLUMNS = {  # The first that a row fills.
    "stop_id": "stop_id gtfs_stop_id station_id",
    "stop_code": "stop_code station_code",
    "stop": "stop station",
    "stop_name": "stop_name station_name",
}
_COLUMNS = {
    **_STOP_COLUMNS,
    "zone": "zone zone_name zone_id district ward area neighbourhood neighborhood tract census_tract municipality",
    # These are known only so that their numbers are not taken for shares.
    "latitude": "stop_lat lat latitude",
    "longitude": "stop_lon lon lng longitude",
    "location_type": "location_type",
}
MOST_STOPS_NAMED = 5


def ingest_zones(store: Store, settings: Settings) -> None:
    if settings.zones is None:
        return
    stops = stop_names(store)
    sheets = read_sheets(settings.zones, settings, lambda text: bool(stops.get(text)))
    tables = (Table.find(sheet, _COLUMNS, settings.demand.columns) for sheet in sheets)
    table = next((each for each in tables if each.columns.keys() & _STOP_COLUMNS), None)
    if table is None:
        raise InputError(f"{settings.zones}: needs a column stop_id, with a column zone or shares of people beside it")
    _keep_known_stops(store, table, stops)
    shares = _shares(table, settings.demand.decimal_mark)
    if not shares and "zone" not in table.columns:
        raise InputError(f"{table.sheet.label}: needs a column zone, or one of shares such as 0.35 or 35%")
    described: dict[int, tuple] = {}
    rows = zip(table.column(*_STOP_COLUMNS), table.column("zone"), *shares.values(), strict=True)
    for index, (text, *own) in enumerate(rows):
        for stop in stops.get(text):
            if described.setdefault(stop, tuple(own)) != tuple(own):
                table.problems.setdefault(index, f"an earlier row gives stop '{text}' other values; keep one of them")
    table.refuse_problems()
    name_unread(store, table)
    note_reading(store, table, [], {})
    facts = []
    for stop, (zone, *own) in sorted(described.items()):
        if zone:
            facts.append({"stop": stop, "kind": "zone", "name": str(zone), "share": 1.0})
        for name, share in zip(shares, own, strict=True):
            if share is not None:
                facts.append({"stop": stop, "kind": "group", "name": name, "share": share})
    store.insert_rows("ingested.zones", facts)


def _keep_known_stops(store: Store, table: Table, stops: Names[int]) -> None:
    """Such a table outlives a feed, so it may well name stops that are gone."""
    table.refuse_problems()
    table.drop_totals(lambda text: bool(stops.get(text)))
    texts = table.column(*_STOP_COLUMNS)
    is_known = [bool(stops.get(text)) for text in texts]
    unknown = [f"'{text}'" for text, known in zip(texts, is_known, strict=True) if text and not known]
    examples = listed(unknown, MOST_STOPS_NAMED)
    if not any(is_known):
        raise InputError(
            f"{table.sheet.label}: names no stop of the feed; give the ids of stops.txt. It has: {examples}"
        )
    if unknown:
        store.warn(f"the zones name {counted(len(unknown), 'stop')} that the feed lacks: {examples}")
    table.keep(is_known)


def _shares(table: Table, decimal_mark: str) -> dict[str, list[float | None]]:
    """Reads every other column that holds shares. Its heading names the group."""
    shares = {}
    for place, heading in enumerate(table.header):
        if not heading or place in table.columns.values():
            continue
        if heading in shares:
            raise InputError(f"{table.sheet.label}: two columns are headed '{heading}'; rename one")
        name = f"share of {heading}"
        table.columns[name] = place
        cells = table.column(name)
        amounts = Amounts([cell.removesuffix("%") for cell in cells], table.sheet.delimiter, decimal_mark)
        if whole := _whole(cells, amounts):
            shares[heading] = table.read(partial(_share, amounts, heading, whole), cells)
        else:
            del table.columns[name]
    return shares


def _whole(cells: Sequence[str], amounts: Amounts) -> int | None:
    """Returns 1 for a column of fractions and 100 for one of percentages, by most of its cells; else None."""
    filled = list(filter(None, cells))
    if any(cell.endswith("%") for cell in filled):
        return 100
    numbers = []
    for cell in filled:
        with suppress(ValueError):
            numbers.append(amounts(cell, ""))
    if not numbers or 2 * len(numbers) < len(filled):
        return None
    above_zero = sorted(filter(None, numbers)) or [0]
    middle = above_zero[(len(above_zero) - 1) // 2]
    return next((whole for whole in (1, 100) if middle <= whole), None)


def _share(amounts: Amounts, group: str, whole: int, cell: str) -> float | None:
    if not cell:
        return None
    share = amounts(cell.removesuffix("%") if cell.endswith("%") else cell, group) / whole
    if share > 1:
        raise ValueError(f"{group} '{cell}' is more than everyone; write the whole column like 0.35, or like 35%")
    return share
