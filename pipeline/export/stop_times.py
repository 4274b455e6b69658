"""Moves the times in stop_times.txt, and leaves every other byte as it is."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache

from syncline.clock import clock_text
from syncline.ingest.feed_file import TIME_COLUMNS
from syncline.ingest.records import Text, cells, column_names, rejoined, value, values


def moved_stop_times(text: Text, shift_at_line: Mapping[int, int]) -> Iterator[str]:
    records, places = text.records(), []
    for _, record in records:
        yield record
        if any(values(record)):
            places = [place for place, name in enumerate(column_names(record)) if name in TIME_COLUMNS]
            break
    moved: Callable[[str, int], str] = cache(moved_cell)
    for number, record in records:
        if number in shift_at_line:
            row, shift_s = cells(record), shift_at_line[number]
            for place in places:
                row[place] = moved(row[place], shift_s)
            record = rejoined(record, row)
        yield record


def moved_cell(cell: str, shift_s: int) -> str:
    if not (clock := value(cell)):
        return cell
    hours, minutes, seconds = map(int, clock.split(":"))
    return with_time(cell, 3600 * hours + 60 * minutes + seconds + shift_s)


def with_time(cell: str, time_s: int) -> str:
    """Keeps the cell's quotes, padding and one-digit hour."""
    old, new = value(cell), clock_text(time_s)
    return cell.replace(old, new.removeprefix("0") if old[1] == ":" else new)
