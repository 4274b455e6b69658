"""Moves the runs of frequencies.txt. A row whose runs move apart is split, into rows of exact times."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from syncline.export.stop_times import with_time
from syncline.gtfs.records import LINE_END, Text, cells, column_names, rejoined, value, values


class FrequencyRow(NamedTuple):
    file_line: int
    start_s: int
    end_s: int
    headway_s: int


Pieces = dict[int, list[tuple[int, int]]]  # For a line of the file, the starts and ends of the rows that replace it.


def pieces_of(rows: Sequence[FrequencyRow], shift_at: Mapping[int, int]) -> Pieces:
    """For the rows of one trip. `shift_at` gives the shift of the run that starts at each time.

    Where rows overlap, a run belongs to the first that gives it, and a row gives way wherever another's run comes.
    """
    owner = {start: row for row in reversed(rows) for start in range(row.start_s, row.end_s, row.headway_s)}
    found = []
    # The same for consecutive runs that one row can describe.
    key = {
        start: (row := owner[start], shift_at[start], start - nth * row.headway_s)
        for nth, start in enumerate(sorted(owner))
    }
    for (row, shift_s, _), stretch in groupby(key, key=key.__getitem__):
        first, *_, last = 2 * list(stretch)
        end_s = row.end_s if last + row.headway_s >= row.end_s else last + max(row.headway_s - 1, 1)
        found.append((row, first + shift_s, last + shift_s, end_s + shift_s))
    beginnings = sorted(first_s for _, first_s, _, _ in found)
    pieces: Pieces = {row.file_line: [] for row in rows if row.end_s > row.start_s}
    for row, first_s, last_s, end_s in found:
        # Rows may touch but not overlap, so one ends where the next now begins.
        following = beginnings[bisect_right(beginnings, last_s) :][:1]
        pieces[row.file_line].append((first_s, min([end_s, *following])))
    return {row.file_line: pieces[row.file_line] for row in rows if pieces.get(row.file_line, [row[1:3]]) != [row[1:3]]}


def moved_frequencies(text: Text, pieces: Pieces) -> Iterator[str]:
    names: list[str] = []
    adds_column, line_end = False, "\n"
    for number, record in text.records():
        if not any(values(record)):
            yield record
            continue
        row = cells(record)
        if not names:
            names, line_end = column_names(record), record[len(record.rstrip(LINE_END)) :]
            adds_column = "exact_times" not in names and any(len(each) > 1 for each in pieces.values())
            row += ["exact_times"] * adds_column
            names += ["exact_times"] * adds_column
        elif adds_column:
            row.insert(len(names) - 1, "")
        if number not in pieces:
            yield rejoined(record, row)
            continue
        if len(pieces[number]) > 1:
            exact = row[names.index("exact_times")]
            row[names.index("exact_times")] = exact.replace(value(exact), "1") if value(exact) else "1"
        for count, piece in enumerate(pieces[number], start=1):
            new = list(row)
            for name, time_s in zip(("start_time", "end_time"), piece, strict=True):
                new[names.index(name)] = with_time(row[names.index(name)], time_s)
            yield rejoined(record, new) if count == len(pieces[number]) else ",".join(new) + line_end
