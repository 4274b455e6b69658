"""Moves, drops and copies the rows of stop_times.txt, and leaves every other byte as it is."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import clock_text
from syncline.export.rewriting import Rewriting
from syncline.export.rows import with_value
from syncline.gtfs.blocks import blocks_of, header_in
from syncline.gtfs.feed_file import TIME_COLUMNS
from syncline.gtfs.records import LINE_END, Text, cells, column_names, rejoined, value
from syncline.model.schedule import Schedule
from syncline.store.connection import Store

DROPPED, IN_PLACE = -2, -1  # What becomes of a line. Copies are numbered from zero.


def changed_lines(store: Store, schedule: Schedule, rewriting: Rewriting) -> tuple[dict[str, Ints], list[str]]:
    """Returns the lines to drop, move or copy, in their order; and the ids of the copies."""
    copies: list[str] = []
    steps = []
    for trip_id, versions in rewriting.versions.items():
        if all(version.trip_id != trip_id for version in versions):
            steps.append((trip_id, DROPPED, -1, 0))
        for version in versions:
            fate = IN_PLACE if version.trip_id == trip_id else len(copies)
            if fate != IN_PLACE:
                copies.append(version.trip_id)
            steps += [(trip_id, fate, *step) for step in _steps(schedule, version.run)]
    names = ("trip_id", "fate", "event_key", "shift_s")
    with store.given(steps={name: [step[place] for step in steps] for place, name in enumerate(names)}):
        return store.arrays("export/changed_lines"), copies


def _steps(schedule: Schedule, run: int | None) -> list[tuple[int, int]]:
    """Returns the events from which on a trip's rows have another shift, each by its stop_sequence and its side."""
    if run is None:
        return [(-1, 0)]
    feed = schedule.feed
    template = schedule.template[run]
    shift_s = int(schedule.shift_s[run] + feed.lag_s[template])
    steps = [(-1, shift_s)]
    stretch_s = schedule.stretches.get(run)
    if stretch_s is not None:
        events = np.flatnonzero(np.diff(stretch_s, prepend=0))
        keys = 2 * feed.calls.sequence[feed.rows(template)][events // 2] + events % 2
        steps += zip(keys.tolist(), (shift_s + stretch_s[events]).tolist(), strict=True)
    return steps


def rewritten_stop_times(text: Text, changed: dict[str, Ints], copies: list[str]) -> Iterator[bytes]:
    """Copies go to the end of the file, each with its rows together."""
    moved = cache(moved_cell)
    names: list[str] = []
    places: list[tuple[int, int]] = []
    copied: list[list[str]] = [[] for _ in copies]
    line_end = "\n"
    last = b""

    def patched(line: bytes, fate: int, *shift_s: int) -> str:
        if fate == DROPPED:
            return ""
        record = text.decoded(line)
        row = cells(record)
        for place, which in places:
            if shift_s[which]:
                row[place] = moved(row[place], shift_s[which])
        if fate == IN_PLACE:
            return rejoined(record, row)
        row[names.index("trip_id")] = with_value(row[names.index("trip_id")], copies[fate])
        return ",".join(row) + line_end

    for block in blocks_of(text):
        if not names and (header := header_in(block, text)):
            names = column_names(header[1])
            line_end = header[1][len(header[1].rstrip(LINE_END)) :]
            places = [(place, TIME_COLUMNS.index(name)) for place, name in enumerate(names) if name in TIME_COLUMNS]
        inside = slice(*np.searchsorted(changed["file_line"], [block.first, block.first + block.size]))
        which = changed["file_line"][inside] - block.first
        fate = changed["fate"][inside]
        shifts_s = changed["arrival_s"][inside].tolist(), changed["departure_s"][inside].tolist()
        lines = np.array(list(map(patched, block.lines(which), fate.tolist(), *shifts_s)), object)
        for copy, line in zip(fate[fate >= 0].tolist(), lines[fate >= 0], strict=True):
            copied[copy].append(line)
        data = block.replaced(which[fate < 0], list(text.encoded(lines[fate < 0])))
        last = data[-4:] or last
        yield data
    if copies and not last.endswith(tuple(text.encoded(LINE_END))):
        yield from text.encoded([line_end])
    yield from text.encoded(map("".join, copied))


def moved_cell(cell: str, shift_s: int) -> str:
    clock = value(cell)
    if not clock:
        return cell
    hours, minutes, seconds = map(int, f"{clock}:00".split(":")[:3])
    return with_time(cell, 3600 * hours + 60 * minutes + seconds + shift_s)


def with_time(cell: str, time_s: int) -> str:
    """Keeps the cell's quotes, padding and one-digit hour, and its lack of seconds where the new time has none."""
    old = value(cell)
    new = clock_text(time_s)
    if old.count(":") == 1:
        new = new.removesuffix(":00")
    return cell.replace(old, new.removeprefix("0") if old[1] == ":" else new)
