"""Moves the times in stop_times.txt, and leaves every other byte as it is."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache

from syncline.clock import clock_text
from syncline.gtfs.feed_file import TIME_COLUMNS
from syncline.gtfs.records import Text, cells, column_names, rejoined, value, values


def moved_stop_times(text: Text, file_lines: Sequence[int], shifts_s: Sequence[tuple[int, int]]) -> Iterator[str]:
    """The lines to move are given in order, each with the shifts of its arrival and its departure."""
    moved, places = cache(moved_cell), None
    for first, lines in text.blocks():
        if places is None and (header := next((line for line in lines if any(values(line))), None)):
            places = [
                (place, TIME_COLUMNS.index(name))
                for place, name in enumerate(column_names(header))
                if name in TIME_COLUMNS
            ]
        inside = slice(bisect_left(file_lines, first), bisect_left(file_lines, first + len(lines)))
        for number, shift_s in zip(file_lines[inside], shifts_s[inside], strict=True):
            row = cells(lines[number - first])
            for place, which in places or ():
                row[place] = moved(row[place], shift_s[which])
            lines[number - first] = rejoined(lines[number - first], row)
        yield "".join(lines)


def moved_cell(cell: str, shift_s: int) -> str:
    if not (clock := value(cell)):
        return cell
    hours, minutes, seconds = map(int, clock.split(":"))
    return with_time(cell, 3600 * hours + 60 * minutes + seconds + shift_s)


def with_time(cell: str, time_s: int) -> str:
    """Keeps the cell's quotes, padding and one-digit hour."""
    old, new = value(cell), clock_text(time_s)
    return cell.replace(old, new.removeprefix("0") if old[1] == ":" else new)
