"""One feed file into a table of text, each row with the line it came from.

DuckDB reads a tidy file itself. Any other is first rewritten tidily, line by line, so that nothing is guessed or lost.
"""

import codecs
import csv
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import duckdb
import numpy as np

from syncline.basics.encoding import WESTERN
from syncline.basics.errors import InputError
from syncline.gtfs.archive import CHUNK_BYTES, Archive, file_chunks
from syncline.gtfs.records import PADDING, Text, column_names, unicode_form, values
from syncline.store.connection import Store, literal, pattern_for, sql_text

TIME_COLUMNS = ("arrival_time", "departure_time")
_PADDED = (b" ,", b", ", b" \n", b" \r", b"\n ", b"\r ", "\u00a0".encode())
_UNTIDY = (b' "', b'" ', b"\t", b"\x00", b"\x1a")

_WEEK = "monday tuesday wednesday thursday friday saturday sunday"

# For each file, the columns that it must have and those that are read if it has them.
COLUMNS = {
    "stops": ("stop_id", "stop_code stop_name stop_lat stop_lon location_type parent_station"),
    "routes": ("route_id route_type", "agency_id route_short_name route_long_name route_color"),
    "trips": ("route_id service_id trip_id", "direction_id block_id trip_headsign shape_id"),
    "stop_times": (
        "trip_id stop_sequence",
        "stop_id arrival_time departure_time pickup_type drop_off_type start_pickup_drop_off_window "
        "shape_dist_traveled timepoint",
    ),
    "calendar": (f"service_id {_WEEK} start_date end_date", ""),
    "calendar_dates": ("service_id date exception_type", ""),
    "frequencies": ("trip_id start_time end_time headway_secs", "exact_times"),
    "transfers": (
        "",
        "from_stop_id to_stop_id from_route_id to_route_id from_trip_id to_trip_id transfer_type min_transfer_time",
    ),
    "pathways": ("", "from_stop_id to_stop_id is_bidirectional length traversal_time stair_count"),
    "feed_info": ("", "feed_start_date feed_end_date"),
    "agency": ("", "agency_id agency_timezone"),
    "shapes": ("", "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence"),
}


@dataclass
class _Survey:
    lines: int = 0
    longest_line: int = 0
    is_plain: bool = True
    is_legacy: bool = False
    is_padded: bool = False


def load_file(store: Store, archive: Archive, kind: str, table: str, part: Iterator[bytes] | None = None) -> None:
    """Loads the file, or `part` in its place. A file that is absent or empty gives an empty table."""
    name = f"{kind}.txt"
    needed, optional = (listed.split() for listed in COLUMNS[kind])
    entry = archive.files.get(name)
    # An archive goes on reading from the file that it was unpacked to, so no other load may have that name.
    path = store.scratch / f"{table}-{uuid.uuid4().hex}.csv"
    if part is None and entry:
        survey = _unpack(archive, name, archive.chunks(entry), path)
        if earlier := archive.unpacked.get(entry.filename):
            earlier.unlink()
        archive.unpacked[entry.filename] = path
    else:
        survey = _unpack(archive, name, part or (), path)
    try:
        header_line, header = next(((n, column_names(r)) for n, r in _records(path) if any(values(r))), (0, []))
        if header and (missing := [column for column in needed if column not in header]):
            raise InputError(
                f"{archive.label}: {name}, line {header_line}: has no column {', '.join(missing)}; "
                f"its header is '{','.join(header)[:200]}'"
            )
        if twice := [column for column in (*needed, *optional) if header.count(column) > 1]:
            raise InputError(f"{archive.label}: {name}, line {header_line}: has the column {twice[0]} twice")
        line_bytes = max(4 * survey.longest_line, CHUNK_BYTES // 2)
        load = partial(_read_csv, store, table, header, [*needed, *optional], line_bytes)
        if not (survey.is_plain and header_line == 1 and _loads_as_it_is(load, store, table, path, survey)):
            _tidy(path, store.scratch / "tidy.csv", header_line, len(header), archive.limits.encoding)
            load(store.scratch / "tidy.csv", is_tidied=True, is_padded=False)
    except UnicodeError as error:
        raise InputError(f"{archive.label}: {name} is not readable text ({error}); save it as UTF-8") from None
    if part is not None or not entry:
        path.unlink()
    if survey.is_legacy and not archive.limits.encoding:
        store.warn(f"{name} is not UTF-8 and was read as {WESTERN}; set input.encoding if names look wrong")


def _records(path: Path) -> Iterator[tuple[int, str]]:
    return Text(file_chunks(path, CHUNK_BYTES // 64)).records()


def _unpack(archive: Archive, name: str, chunks: Iterable[bytes], path: Path) -> _Survey:
    """Stops at the first chunk that passes a stated limit."""
    survey = _Survey()
    limits = archive.limits
    decoder = codecs.getincrementaldecoder("utf-8")()
    unfinished = 0
    last = b""
    with path.open("wb") as file:
        for chunk in filter(None, chunks):
            if not last and unicode_form(chunk) != "utf-8":
                survey.is_plain = False
            elif not survey.is_legacy:
                survey.is_legacy = b"\x00" not in chunk and not _is_utf8(decoder, chunk)
            ends = np.flatnonzero(np.frombuffer(chunk, np.uint8) == ord("\n" if b"\n" in chunk else "\r"))
            lengths = np.diff(ends, prepend=-1 - unfinished, append=len(chunk)) - 1
            if (too_long := lengths > limits.max_line_bytes).any():
                raise InputError(
                    f"{archive.label}: {name}, line {survey.lines + too_long.argmax() + 1}: is longer than the limit "
                    f"of {limits.max_line_bytes:,} bytes; raise input.max_line_bytes if that is right"
                )
            survey.lines = survey.lines + len(ends)
            unfinished = int(lengths[-1])
            if survey.lines - 1 > limits.max_rows:
                raise InputError(
                    f"{archive.label}: {name} has more than the limit of {limits.max_rows:,} rows; "
                    "raise input.max_rows if that is right"
                )
            survey.longest_line = max(survey.longest_line, int(lengths.max()))
            survey.is_padded |= any(_holds(chunk, sign) for sign in _PADDED) or b" " in (chunk[:1], chunk[-1:])
            survey.is_plain &= not any(_holds(chunk, sign) or last[-1:] + chunk[:1] == sign for sign in _UNTIDY)
            file.write(chunk)
            last = chunk
    survey.is_legacy |= bool(decoder.getstate()[0])
    survey.is_plain &= not survey.is_legacy
    survey.lines += 1 - last[len(last.rstrip(b"\r\n")) :].count(b"\n")
    return survey


def _holds(chunk: bytes, sign: bytes) -> bool:
    """Looking for single bytes first is many times quicker."""
    return all(byte in chunk for byte in sign) and sign in chunk


def _is_utf8(decoder: codecs.IncrementalDecoder, chunk: bytes) -> bool:
    try:
        decoder.decode(chunk[:1] if chunk.isascii() else chunk)
    except UnicodeDecodeError:
        return False
    return True


def _loads_as_it_is(load: partial[None], store: Store, table: str, path: Path, survey: _Survey) -> bool:
    """Rows are lines only if DuckDB found as many as there are."""
    try:
        load(path, is_tidied=False, is_padded=survey.is_padded)
    except (duckdb.InvalidInputException, duckdb.NotImplementedException):
        return False
    return store.size(table) == survey.lines - 1


def _tidy(source: Path, target: Path, header_line: int, width: int, code_page: str) -> None:
    with target.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        writer.writerow(range(width + 2))
        for number, record in _records(source):
            if number > header_line and any(row := values(record, code_page)):
                is_ragged = len(row) < width or any(row[width:])
                fault = f"has {len(row)} values where the header has {width}" if is_ragged else ""
                writer.writerow([*row[:width], *[""] * (width - len(row)), number, fault])


def _read_csv(
    store: Store,
    table: str,
    header: list[str],
    wanted: list[str],
    line_bytes: int,
    path: Path,
    is_tidied: bool,
    is_padded: bool,
) -> None:
    def cell(name: str) -> str:
        if name not in header:
            return "null::varchar"
        column = f"c{header.index(name)}"
        return f"nullif(trim({column}, {literal(PADDING[:4])}), '')" if is_padded else column

    width = len(header)
    untimed = [f"{cell(name)} is null" if name in TIME_COLUMNS else cell(name) for name in sorted(header)]
    statement = sql_text("store/feed_file").format(
        table=table,
        temp="" if "." in table else "temp",
        path=literal(pattern_for(path)),
        buffer_bytes=2 * line_bytes,
        line_bytes=line_bytes,
        stated_line=f"c{width}::integer" if is_tidied else "null::integer",
        ragged=f"c{width + 1}" if is_tidied else "null::varchar",
        cells=", ".join(f'{cell(name)} as "{name}"' for name in wanted),
        untimed=", ".join(untimed or ["null"]),
        types=", ".join(f"c{index}: 'varchar'" for index in range(width + 2 * is_tidied)),
    )
    store.connection.execute(statement)
