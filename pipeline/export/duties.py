"""The files of duties with their new times. Empty runs and other work move with the trips around them."""

import datetime as dt
import io
import re
from collections.abc import Callable, Iterator
from itertools import groupby
from operator import itemgetter

from syncline.basics.arrays import Ints
from syncline.basics.times import DAY, clock_text, parse_time
from syncline.export.stop_times import moved_cell
from syncline.gtfs.records import LINE_END, Text, column_names, value
from syncline.model.solution import moved_sections
from syncline.store.connection import Row, Store

_THEIR_TIMES = "stop_times_supplement.txt"
Shifts = dict[int, int]  # By the place of a cell.


def moved_duties(store: Store, shifts: Ints, in_feed: bool) -> dict[str, bytes]:
    """By name: those that came in the feed, or else the others."""
    if not (files := store.rows("export/duty_files", in_feed=in_feed)):
        return {}
    with store.given(moved=moved_sections(shifts)):
        events = store.rows("export/duty_events")
    for _, own in groupby(events, itemgetter("service_id", "duty")):
        _move_the_rest(list(own))
    return {file["file"]: _moved(file, events) for file in files}


def _move_the_rest(events: list[Row]) -> None:
    """What lies between two trips goes with the first until the vehicle changes or the longest wait comes."""
    trips = [index for index, event in enumerate(events) if event["is_trip"]]
    for first, last in zip([-1, *trips], [*trips, len(events)], strict=True):
        if not trips or last - first < 2:
            continue
        early = events[first]["end_shift_s"] if first >= 0 else events[last]["start_shift_s"]
        late = events[last]["start_shift_s"] if last < len(events) else early
        inner = range(max(first, 0) + 1, min(last + 1, len(events)))
        waits = {index: max(events[index]["start_s"] - events[index - 1]["end_s"], 0) for index in inner}
        blocks = [event["block_id"] for event in events]
        parting = max(
            waits, key=lambda index: (blocks[index - 1] == blocks[first] != blocks[index], waits[index], index)
        )
        for index in range(first + 1, last):
            # No two overlap, even where one wait alone cannot give enough.
            least = early - sum(wait for at, wait in waits.items() if at <= index)
            most = late + sum(wait for at, wait in waits.items() if at > index)
            shift_s = min(max(early if index < parting else late, least), most)
            events[index].update(start_shift_s=shift_s, end_shift_s=shift_s)


def _moved(file: Row, events: list[Row]) -> bytes:
    if file["file"] == _THEIR_TIMES:
        by_trip = {event["trip_id"]: event["start_shift_s"] for event in reversed(events)}
        names = column_names(next(Text(iter([file["bytes"]])).records(), (0, ""))[1])
        places = [place for place, name in enumerate(names) if name in ("arrival_time", "departure_time")]

        def by_its_trip(number: int, cells: list[str]) -> Shifts:
            row = dict(zip(names, map(value, cells), strict=False))
            return dict.fromkeys(places, by_trip.get(row.get("trip_id"), 0))

        return b"".join(_patched(file["bytes"], ",", by_its_trip))
    ends = [(file[f"{end}_column"], f"{end}_shift_s") for end in ("start", "end") if file[f"{end}_column"] is not None]
    by_row = {event["file_row"]: {place: event[name] for place, name in ends if event[name]} for event in events}
    if not any(by_row.values()):
        return file["bytes"]
    if file["sheet"]:
        return _patched_workbook(file["bytes"], file["sheet"], by_row)
    return b"".join(_patched(file["bytes"], file["delimiter"], lambda number, cells: by_row.get(number, {})))


def _patched(data: bytes, delimiter: str, shifts_of: Callable[[int, list[str]], Shifts]) -> Iterator[bytes]:
    text, mark = Text(iter([data])), re.escape(delimiter)
    cell = re.compile(f'{mark}( *"(?:[^"]|"")*" *(?={mark}|$)|[^{mark}]*)')
    for number, record in text.records():
        cells = cell.findall(delimiter + (body := record.rstrip(LINE_END)))
        for place, shift_s in shifts_of(number, cells).items():
            if shift_s and place < len(cells):
                cells[place] = _moved_text(cells[place], shift_s)
        yield from text.encoded([delimiter.join(cells) + record[len(body) :]])


def _moved_text(cell: str, shift_s: int) -> str:
    if not (time := value(cell)) or re.fullmatch(r"\d\d?(:\d\d){1,2}", time):
        return moved_cell(cell, shift_s if not time or parse_time(time) + shift_s >= 0 else shift_s + DAY)
    date, _, clock = time.rpartition(" ") if re.match(r"\d+[-/.]\d+[-/.]", time) else ("", "", time)
    return cell.replace(time, f"{date} {clock_text((parse_time(clock) + shift_s) % DAY)}".strip())


def _patched_workbook(data: bytes, title: str, by_row: dict[int, Shifts]) -> bytes:
    import openpyxl

    from syncline.sheets.writing import workbook_bytes

    book = openpyxl.load_workbook(io.BytesIO(data))
    for number, shifts in by_row.items():
        for place, shift_s in shifts.items():
            cell, step = book[title].cell(number, place + 1), dt.timedelta(seconds=shift_s)
            if isinstance(cell.value, dt.time):
                cell.value = (dt.datetime.combine(dt.date(2000, 1, 1), cell.value) + step).time()
            elif isinstance(cell.value, dt.datetime | dt.timedelta):
                cell.value += step
            elif isinstance(cell.value, float):
                cell.value += shift_s / DAY
            elif cell.value is not None:
                cell.value = _moved_text(str(cell.value), shift_s)
    return workbook_bytes(book)
