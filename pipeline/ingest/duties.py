"""Drivers' duties: TODS `run_events.txt` with its supplements, `runcut.txt`, or any table of a duty's trips."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from syncline.basics.errors import InputError, listing
from syncline.basics.times import DAY
from syncline.gtfs.archive import Archive
from syncline.ingest.tallies import note_reading
from syncline.settings.model import Settings
from syncline.sheets.columns import Table
from syncline.sheets.patching import read_time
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
EMPTY_RUNS = "trips_supplement.txt"
THEIR_TIMES = "stop_times_supplement.txt"
MOST_NAMED = 10


def duty_files(given: Path | None) -> list[Path]:
    """Lists the files that are written back: that of the duties, and then the times of a supplement beside it."""
    if given is None:
        return []
    folder = given if given.is_dir() else given.parent
    tables = [folder / name for name in DUTY_FILES if (folder / name).is_file()] if given.is_dir() else [given]
    supplement = [folder / THEIR_TIMES] if (folder / THEIR_TIMES).is_file() else []
    return tables[:1] + supplement


def ingest_duties(store: Store, archive: Archive, settings: Settings) -> None:
    """Reads them from `duties`, or else from the feed if it holds such a file."""
    given = settings.duties
    if not (given or settings.limits.keep_duties):
        return
    paths = duty_files(given or _unpacked(store, archive))
    if given and all(path.name == THEIR_TIMES for path in paths):
        raise InputError(f"{given}: holds neither {' nor '.join(DUTY_FILES)}")
    for path in paths:
        if path.name == THEIR_TIMES:
            _keep_file(store, path, is_in_feed=not given)
        elif given:
            _read(store, path, settings)
        elif path.stat().st_size:
            try:
                _read(store, path, settings)
            except InputError as error:  # A feed that was planned before must still be, whatever this file is.
                store.warn(f"the duties are not kept: {str(error).replace(str(path), path.name)}")


def _unpacked(store: Store, archive: Archive) -> Path:
    folder = store.scratch / f"duties-{archive.path.stem}"
    folder.mkdir(exist_ok=True)
    for name in archive.files.keys() & {*DUTY_FILES, EMPTY_RUNS, THEIR_TIMES}:
        (folder / name).write_bytes(b"".join(archive.chunks(archive.files[name])))
    return folder


def _read(store: Store, path: Path, settings: Settings) -> None:
    tables = _tables(path, settings)
    trips = _Trips(store.rows("ingest/duty_trips"), _supplement(path.with_name(EMPTY_RUNS), settings))
    events: list[Row] = []
    for table in tables:
        # Each sheet may number its duties afresh. No title has a colon, so the export can tell the sheet by this too.
        prefix = f"{table.sheet.title}: " if len(tables) > 1 else ""
        events += _events(store, table, trips, prefix)
    if settings.duties and not events:
        store.warn(f"{path.name}: has no rows, so no duties are kept")
    store.insert_rows("ingested.duty_events", events)
    for table in tables:
        note_reading(store, table, [], {})
        _keep_file(store, path, not settings.duties, table)
        places = ({"sheet": table.sheet.title, "name": name, "place": place} for name, place in table.columns.items())
        store.insert_rows("ingested.duty_columns", places)


def _keep_file(store: Store, path: Path, is_in_feed: bool, table: Table | None = None) -> None:
    store.query(
        "ingest/keep_duty_file",
        file=path.name,
        is_in_feed=is_in_feed,
        bytes=path.read_bytes(),
        sheet=table.sheet.title if table else "",
        delimiter=table.sheet.delimiter if table else ",",
        start_column=table.columns.get("start_time") if table else None,
        end_column=table.columns.get("end_time") if table else None,
    )


def _tables(path: Path, settings: Settings) -> list[Table]:
    """Returns every sheet that holds duties."""
    sheets = read_sheets(path, replace(settings, demand=replace(settings.demand, sheet="")), lambda text: False)
    tables = [Table.find(sheet, COLUMNS, settings.demand.columns) for sheet in sheets]
    usable = [each for each in tables if "duty" in each.columns and each.columns.keys() & {"trip_id", "start_trip_id"}]
    if not usable:
        best = max(tables, key=lambda table: len(table.columns))
        raise InputError(f"{best.sheet.label}, row {best.header_row}: needs the columns duty (or run_id) and trip_id")
    return usable


def _supplement(path: Path, settings: Settings) -> dict[str, str]:
    """Returns the trips that TODS adds or changes, with their blocks."""
    if not path.is_file():
        return {}
    sheet = read_sheets(path, settings, lambda text: False)[0]
    table = Table.find(sheet, {"trip_id": "trip_id", "block_id": "block_id"}, {})
    return dict(zip(table.column("trip_id"), table.column("block_id"), strict=True))


class _Trips:
    """The trips that duties can name: the feed's, and those of a supplement."""

    def __init__(self, trips: list[Row], added_blocks: dict[str, str]) -> None:
        self.of_feed = {trip["trip_id"]: trip for trip in trips}
        self.added_blocks = added_blocks
        self._without_zeros = without_zeros(self.of_feed)
        self._of_block = defaultdict(list)
        for trip in trips:
            self._of_block[trip["block_id"]].append(trip)

    def named(self, cell: str) -> str:
        return cell if cell in self.of_feed else self._without_zeros.get(cell, cell)

    def piece(self, first_id: str, last_id: str) -> list[str] | None:
        """Returns the trips of a block from one to another, or None if no block leads there."""
        if first_id == last_id:
            return [first_id]
        first = self.of_feed.get(first_id)
        last = self.of_feed.get(last_id)
        if not (first and last and first["block_id"] and first["block_id"] == last["block_id"]):
            return None
        services = first["service_id"], last["service_id"]
        block = [trip["trip_id"] for trip in self._of_block[first["block_id"]] if trip["service_id"] in services]
        return block[block.index(first_id) : block.index(last_id) + 1] or None


def _events(store: Store, table: Table, trips: _Trips, prefix: str) -> Iterator[Row]:
    """A row gives one event, or one for each trip of its piece of work."""
    doubts = defaultdict(list)
    for row in _rows(table):
        named = [trips.named(row[name]) for name in ("trip_id", "start_trip_id", "end_trip_id") if row[name]]
        for trip_id in dict.fromkeys(named):
            where = f"row {row['number']}: '{trip_id}'"
            if trip_id not in trips.of_feed and trip_id not in trips.added_blocks:
                doubts["duties name trips that the feed does not have"].append(where)
            elif trips.of_feed.get(trip_id, {}).get("is_frequency") and row["start_s"] is None:
                doubts["a trip with many departures needs a start time, so duties leave these out"].append(where)
        if not named and None in (row["start_s"], row["end_s"]):
            doubts["work with no trip needs both of its times, so duties leave it out"].append(f"row {row['number']}")
        worked = trips.piece(named[0], named[-1]) if named else [""]
        if worked is None:
            worked = [named[0], named[-1]]
            doubts["no block joins the two trips of these pieces, so duties have only those"].append(
                f"row {row['number']}"
            )
        for trip_id in worked:
            is_first = trip_id == worked[0]
            is_last = trip_id == worked[-1]
            yield {
                "file_row": row["number"],
                "service_id": row["service_id"] or None,
                "duty": prefix + row["duty"],
                "block_id": row["block_id"] or trips.added_blocks.get(trip_id) or None,
                "trip_id": trip_id or None,
                "start_s": row["start_s"] if is_first else None,
                "end_s": row["end_s"] if is_last else None,
                "start_stop_id": row["start_stop_id"] if is_first else None,
                "end_stop_id": row["end_stop_id"] if is_last else None,
            }
    for doubt, places in doubts.items():
        store.warn(listing(f"{Path(table.sheet.label).name}: {doubt}:", places, MOST_NAMED))


def _rows(table: Table) -> Iterator[Row]:
    cells = {name: table.column(name) for name in COLUMNS}
    starts_s = table.read(_time, cells["start_time"])
    ends_s = table.read(_time, cells["end_time"])
    duties = table.read(_duty, cells["duty"])
    table.refuse_problems()
    for index, number in enumerate(table.row_numbers()):
        start_s = starts_s[index]
        end_s = ends_s[index]
        if start_s is not None and end_s is not None and end_s < start_s:
            end_s += DAY
        row = {name: own[index] for name, own in cells.items()}
        yield row | {"number": number, "duty": duties[index], "start_s": start_s, "end_s": end_s}


def _time(cell: str) -> int | None:
    return read_time(cell) if cell else None


def _duty(cell: str) -> str:
    """Takes 101 and 101.0 for one duty."""
    if not cell:
        raise ValueError("it names no duty")
    return unicodedata.normalize("NFKC", cell).removesuffix(".0")
