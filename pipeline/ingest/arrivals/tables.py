"""A table of arrivals as a query with the same columns, all text, whatever the file's own are."""

import gzip
import io
import re
import unicodedata
import zlib
from collections import Counter
from functools import partial
from pathlib import Path
from typing import NamedTuple

import duckdb

from syncline.basics.errors import InputError
from syncline.basics.names import nearest
from syncline.basics.times import clock_text, is_day_first, parse_time
from syncline.ingest.days import dates_of, read_date
from syncline.ingest.tallies import note_reading
from syncline.settings.model import Settings
from syncline.sheets.columns import Table
from syncline.sheets.reading import Number, Sheet, read_sheets
from syncline.store.connection import Store, literal, pattern_for

COLUMNS = {
    "date": "service_date date operating_day operating_date business_date",
    "day": "day start_date",  # The date, unless another column is.
    "trip": "trip_id trip gtfs_trip_id trip_id_performed",
    "scheduled_trip": "trip_id_scheduled",
    "stop": "stop_id stop gtfs_stop_id",
    "sequence": "stop_sequence sequence seq scheduled_stop_sequence",
    "arrival": "actual_arrival actual_arrival_time actual_time actual arrival arrival_time arrived observed_arrival",
    "departure": "actual_departure actual_departure_time departure departure_time departed observed_departure",
    "delay": "delay delay_s delay_sec delay_secs delay_seconds arrival_delay lateness lateness_s late",
    "departure_delay": "departure_delay departure_delay_s",
    "delay_minutes": "delay_min delay_mins delay_minutes minutes_late",
    "status": "schedule_relationship status",
}
SMALL_BYTES = 8_000_000  # Up to this, a table is read cell by cell, in all the forms that counts may take.
MOST_READINGS = 12
SAMPLE_BYTES = 1 << 18
_TIMES = ("arrival", "departure", "delay", "departure_delay", "delay_minutes")


class NoArrivalsError(InputError):
    """A table lacks the columns of arrivals, as the other tables in a folder of TIDES do."""


class Source(NamedTuple):
    query: str
    lists_trips: bool  # TIDES' trips_performed, and no arrivals.


def table_source(store: Store, path: Path, head: bytes, settings: Settings) -> Source:
    if head.startswith(b"PAR1"):
        relation = f"read_parquet({literal(pattern_for(path))})"
        try:
            names = store.connection.sql(f"from {relation}").columns
        except duckdb.Error as error:
            raise InputError(f"{path}: not a readable Parquet file ({error})") from None
        table = _table(store, settings, [Sheet(str(path), "", [(1, names)])])
        return _source(store, table, relation, [f"#{place + 1}::varchar" for place in range(len(names))])
    is_packed = head.startswith(b"\x1f\x8b")
    if head.startswith(b"PK") or (path.stat().st_size <= SMALL_BYTES and not is_packed):
        return _small(store, _table(store, settings, read_sheets(path, settings, lambda text: False)))
    sample = store.scratch / path.name
    try:
        with gzip.open(path) if is_packed else path.open("rb") as file:
            sample.write_bytes(file.read(SAMPLE_BYTES).rpartition(b"\n")[0])
            file.seek(0, io.SEEK_END)  # This unpacks the rest, so that no damage passes for the end of the table.
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: is damaged or cut off ({error}); copy or download it again") from None
    (sheet,) = read_sheets(sample, settings, lambda text: False)
    sheet.label = str(path)
    table = _table(store, settings, [sheet])
    cells = [f"c{place}" for place in range(table.width)]
    options = {"delim": literal(sheet.delimiter), "skip": table.header_row, "columns": dict.fromkeys(cells, "varchar")}
    options["compression"] = literal("gzip" if is_packed else "none")
    listed = ", ".join(f"{name} = {value}" for name, value in options.items())
    fixed = "auto_detect = false, header = false, quote = '\"', escape = '\"', comment = '', strict_mode = false"
    return _source(
        store,
        table,
        f"read_csv({literal(pattern_for(path))}, {listed}, {fixed})",
        cells,
        is_day_first(table.column("date")),
    )


def _table(store: Store, settings: Settings, sheets: list[Sheet]) -> Table:
    table = max(
        (Table.find(sheet, COLUMNS, settings.demand.columns) for sheet in sheets), key=lambda each: len(each.columns)
    )
    if "day" in table.columns:
        table.columns.setdefault("date", table.columns.pop("day"))
    needs = {"trip_id": ["trip"], "stop_id or stop_sequence": ["stop", "sequence"], "actual_arrival or delay": _TIMES}
    lists_trips = "scheduled_trip" in table.columns or "trips_performed" in table.sheet.label
    for name, choices in needs.items():
        if table.columns.keys().isdisjoint(choices) and not lists_trips:
            hint = nearest(name, filter(None, table.header))
            raise NoArrivalsError(f"{table.sheet.label}, row {table.header_row}: has no column {name}{hint}")
    if len(store.readings) < MOST_READINGS:
        unread = [name for place, name in enumerate(table.header) if name and place not in table.columns.values()]
        note_reading(store, table, [], {})
        store.readings[-1]["not_read"] = unread  # Most are of no use here, so they get no warning.
    return table


def _small(store: Store, table: Table) -> Source:
    cells = {name: table.column(name) for name in table.columns}
    cells["date"] = [str(date or "") for date in dates_of(table)]
    for name in cells.keys() & {"trip", "stop"}:
        cells[name] = _as_in_the_feed(cells[name], store.column(f"ingest/{name}_ids"))
    for name in cells.keys() & {"arrival", "departure"}:
        tidy = partial(_tidy_time, day_first=is_day_first(cells[name]))
        cells[name] = [each or "" for each in table.read(tidy, cells[name])]
    table.refuse_problems()
    name = f"arrival_rows_{len(store.query('store/temporary_tables').fetchall())}"
    store.connection.execute(
        f"create temp table {name} ({', '.join(f'c{place} varchar' for place in range(len(cells)))})"
    )
    rows = list(dict.fromkeys(zip(*cells.values(), strict=True)))  # A row that is repeated exactly counts once.
    store.insert(name, {f"c{place}": [str(row[place]) or None for row in rows] for place in range(len(cells))})
    table.columns = {column: place for place, column in enumerate(cells)}
    return _source(store, table, name, [f"c{place}" for place in range(len(cells))])


def _as_in_the_feed(cells: list[str], ids: list[str]) -> list[str]:
    """An id that was typed in another case or width, where it can mean only one of the feed's."""

    def plain(text: str) -> str:
        return unicodedata.normalize("NFKC", text).casefold().rstrip(".")

    uses = Counter(map(plain, ids))
    meant = {key: each for each in ids if uses[key := plain(each)] == 1}
    return [meant.get(plain(cell), cell) for cell in cells]


def _tidy_time(cell: str, day_first: bool | None) -> str:
    """Whatever SQL does not read as it is: a spreadsheet's fraction of a day, 7:05 pm, or a date in a local form."""
    if isinstance(cell, Number) and float(cell) < 70_000 and "." in cell:
        return clock_text(round(float(cell) % 1 * 86_400))
    if not cell or re.match(r"\d{4}-\d\d-\d\d|\d+(\.\d+)?$|\d+:\d\d(:[\d.]+)?$", cell):
        return cell
    date, time = (
        re.split(r"[ T,]+(?=\d+[:.h]\d\d\b(?![./]\d{4}))", " " + cell, maxsplit=1)[-2:]
        if re.search(r"\d[:h]\d", cell)
        else ("", cell)
    )
    try:
        return f"{read_date(date.strip(), day_first) if date.strip() else ''} {clock_text(parse_time(time))}".strip()
    except ValueError as error:
        if "ambiguous" in str(error):  # The date's own column, or the timetable, says which day it is.
            return clock_text(parse_time(time))
        return cell  # It is counted as unreadable.


def _source(store: Store, table: Table, relation: str, cells: list[str], day_first: bool | None = None) -> Source:
    ids = {name: store.column(f"ingest/{name}_ids") for name in ("trip", "stop")}
    found = {name: cells[table.columns[name]] if name in table.columns else "null::varchar" for name in COLUMNS}
    for name in table.columns:  # TIDES writes a missing value as NA or NaN, unless the feed has such an id.
        for blank in {"NA", "NaN"}.difference(ids.get(name, ())):
            found[name] = f"nullif({found[name]}, '{blank}')"
    if "scheduled_trip" in table.columns:  # Then none means that the trip was not scheduled.
        found["scheduled_trip"] = f"coalesce({found['scheduled_trip']}, '')"
    form = {True: "%d/%m/%Y", False: "%m/%d/%Y", None: "%Y%m%d"}[day_first]
    date = found["date"]
    found["date"] = f"coalesce(try_cast({date} as date), try_strptime(translate({date}, '.-', '//'), '{form}')::date)"
    listed = ", ".join(f'{cell} as "{name}"' for name, cell in found.items())
    return Source(f"select {listed} from {relation}", table.columns.keys().isdisjoint(_TIMES))
