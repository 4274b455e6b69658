"""Moves the times in stop_times.txt, and leaves every other byte as it is."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import clock_text
from syncline.gtfs.blocks import blocks_of, header_in
from syncline.gtfs.feed_file import TIME_COLUMNS
from syncline.gtfs.records import Text, cells, column_names, rejoined, value


def moved_stop_times(text: Text, file_lines: Ints, arrival_s: Ints, departure_s: Ints) -> Iterator[bytes]:
    """The lines to move are given in order, each with the shifts of its arrival and its departure."""
    moved, places = cache(moved_cell), list[tuple[int, int]]()

    def patched(line: bytes, *shift_s: int) -> str:
        row = cells(record := text.decoded(line))
        for place, which in places:
            row[place] = moved(row[place], shift_s[which])
        return rejoined(record, row)

    for block in blocks_of(text):
        if not places and (header := header_in(block, text)):
            names = column_names(header[1])
            places = [(place, TIME_COLUMNS.index(name)) for place, name in enumerate(names) if name in TIME_COLUMNS]
        inside = slice(*np.searchsorted(file_lines, [block.first, block.first + block.size]))
        which = file_lines[inside] - block.first
        lines = map(patched, block.lines(which), arrival_s[inside].tolist(), departure_s[inside].tolist())
        yield block.replaced(which, list(text.encoded(lines)))


def moved_cell(cell: str, shift_s: int) -> str:
    if not (clock := value(cell)):
        return cell
    hours, minutes, seconds = map(int, f"{clock}:00".split(":")[:3])
    return with_time(cell, 3600 * hours + 60 * minutes + seconds + shift_s)


def with_time(cell: str, time_s: int) -> str:
    """Keeps the cell's quotes, padding and one-digit hour, and its lack of seconds where the new time has none."""
    old, new = value(cell), clock_text(time_s)
    if old.count(":") == 1:
        new = new.removesuffix(":00")
    return cell.replace(old, new.removeprefix("0") if old[1] == ":" else new)
