"""Drivers' duties: TODS `run_events.txt` with its supplements, `runcut.txt`, or any table of a duty's trips."""

import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from syncline.basics.errors import InputError, listing
from syncline.basics.times import DAY, parse_time
from syncline.gtfs.archive import Archive
from syncline.ingest.tallies import note_reading
from syncline.settings.model import Settings
from syncline.sheets.columns import Table, split_stamp
from syncline.sheets.reading import read_sheets
from syncline.store.connection import Row, Store
from syncline.store.trips import without_zeros

COLUMNS = {
    "duty": "run_id run_number duty duty_id duty_number run crew_id shift_id",
    "service_id": "service_id service",
    "block_id": "block_id block",
    "trip_id": "trip_id trip",
    "start_time": "start_time start",
    "end_time": "end_time end",
    "start_stop_id": "start_location start_stop_id",
    "end_stop_id": "end_location end_stop_id",
    "start_trip_id": "start_trip_id",
    "end_trip_id": "end_trip_id",
}
DUTY_FILES = ("run_events.txt", "runcut.txt")
EMPTY_RUNS, THEIR_TIMES = "trips_supplement.txt", "stop_times_supplement.txt"
MOST_NAMED = 10


def ingest_duties(store: Store, archive: Archive, settings: Settings) -> None:
    """From `duties`, or else from the feed if it holds such a file."""
    given = settings.duties
    folder = given if given and given.is_dir() else given.parent if given else _unpacked(store, archive)
    path = (
        given if given and given != folder else next((folder / n for n in DUTY_FILES if (folder / n).is_file()), None)
    )
    if given and path is None:
        raise InputError(f"{given}: holds neither {' nor '.join(DUTY_FILES)}")
    if path is None or not (given or (settings.limits.keep_duties and path.stat().st_size)):
        return
    try:
        table = _table(path, settings)
        events = _events(store, table, _supplement(folder / EMPTY_RUNS, settings))
    except InputError as error:
        if given:
            raise
        # A feed that was planned before must still be, whatever this file is.
        store.warn(f"the duties are not kept: {str(error).replace(str(path), path.name)}")
        return
    store.insert_rows("ingested.duty_events", events)
    note_reading(store, table, [], {})
    places = {"start_column": table.columns.get("start_time"), "end_column": table.columns.get("end_time")}
    for each in (each for each in (path, folder / THEIR_TIMES) if each.is_file()):
        about = {
            "file": each.name,
            "is_in_feed": not given,
            "sheet": table.sheet.title,
            "delimiter": table.sheet.delimiter,
        }
        store.query("ingest/keep_duty_file", **about, **places, bytes=each.read_bytes())


def _unpacked(store: Store, archive: Archive) -> Path:
    (folder := store.scratch / f"duties-{archive.path.stem}").mkdir(exist_ok=True)
    for name in archive.files.keys() & {*DUTY_FILES, EMPTY_RUNS, THEIR_TIMES}:
        (folder / name).write_bytes(b"".join(archive.chunks(archive.files[name])))
    return folder


def _table(path: Path, settings: Settings) -> Table:
    sheets = read_sheets(path, replace(settings, demand=replace(settings.demand, sheet="")), lambda text: False)
    table = max(
        (Table.find(each, COLUMNS, settings.demand.columns) for each in sheets), key=lambda each: len(each.columns)
    )
    if "duty" not in table.columns or table.columns.keys().isdisjoint({"trip_id", "start_trip_id"}):
        raise InputError(f"{table.sheet.label}, row {table.header_row}: needs the columns duty (or run_id) and trip_id")
    return table


def _supplement(path: Path, settings: Settings) -> dict[str, str]:
    """The trips that TODS adds or changes, with their blocks."""
    if not path.is_file():
        return {}
    table = Table.find(read_sheets(path, settings, lambda text: False)[0], {n: n for n in ("trip_id", "block_id")}, {})
    return dict(zip(table.column("trip_id"), table.column("block_id"), strict=True))


def _events(store: Store, table: Table, added: dict[str, str]) -> list[Row]:
    trips = {trip["trip_id"]: trip for trip in store.rows("ingest/trips_in_order")}
    bare, cells = without_zeros(trips), {name: table.column(name) for name in COLUMNS}
    starts, ends = (
        table.read(lambda cell: parse_time(split_stamp(cell)[1]) if cell else None, cells[n])
        for n in ("start_time", "end_time")
    )
    duties = table.read(_duty, cells["duty"])
    table.refuse_problems()
    events, unknown = [], []
    for index, number in enumerate(table.row_numbers()):
        row = {name: own[index] for name, own in cells.items()}
        named = [
            each if each in trips else bare.get(each, each)
            for n in ("trip_id", "start_trip_id", "end_trip_id")
            if (each := row[n])
        ]
        unknown += [
            f"row {number}: '{each}'" for each in dict.fromkeys(named) if each not in trips and each not in added
        ]
        event = {"file_row": number, "service_id": row["service_id"] or None, "duty": duties[index]}
        start_s, end_s = starts[index], ends[index]
        for trip_id in _piece(trips, named) if row["start_trip_id"] else named or [""]:
            events.append(
                {
                    **event,
                    "block_id": row["block_id"] or added.get(trip_id) or None,
                    "trip_id": trip_id or None,
                    "start_s": start_s,
                    "end_s": end_s + DAY if start_s and end_s is not None and end_s < start_s else end_s,
                    "start_stop_id": row["start_stop_id"] if named[:1] == [trip_id] else None,
                    "end_stop_id": row["end_stop_id"] if named[-1:] == [trip_id] else None,
                }
            )
    untimed = [each["file_row"] for each in events if not each["trip_id"] and None in (each["start_s"], each["end_s"])]
    if untimed:
        store.warn(
            f"{Path(table.sheet.label).name}: work with no trip needs both of its times, so row {untimed[0]} and "
            "any like it are left out"
        )
    if unknown:
        store.warn(
            listing(
                f"{Path(table.sheet.label).name}: duties name trips that the feed does not have:", unknown, MOST_NAMED
            )
        )
    return events


def _duty(cell: str) -> str:
    """101 and 101.0 are one."""
    if not cell:
        raise ValueError("it names no duty")
    return unicodedata.normalize("NFKC", cell).removesuffix(".0")


def _piece(trips: dict[str, Row], ends: list[str]) -> Iterator[str]:
    """The trips of a block from one to another."""
    trip, last = trips.get(ends[0]), trips.get(ends[-1], {})
    while trip:
        yield trip["trip_id"]
        trip = trips.get(trip["next_trip_id"]) if trip["start_s"] < last.get("start_s", 0) else None
