"""Moves and drops the runs of frequencies.txt. A row whose runs move apart is split into rows of exact times."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from syncline.export.rewriting import Rewriting
from syncline.export.rows import AS_IT_IS, Cells, rewritten
from syncline.export.stop_times import with_time
from syncline.gtfs.records import Text


class FrequencyRow(NamedTuple):
    file_line: int
    start_s: int
    end_s: int
    headway_s: int


Pieces = dict[int, list[tuple[int, int]]]  # For a line of the file, the starts and ends of the rows that replace it.


def pieces_of(rows: Sequence[FrequencyRow], shift_at: Mapping[int, int]) -> Pieces:
    """Splits one trip's rows. `shift_at` gives the shift of the run that starts at each time, if it still runs.

    Where rows overlap, a run belongs to the first that gives it, and a row gives way wherever another's run comes.
    """
    owner = {start: row for row in reversed(rows) for start in range(row.start_s, row.end_s, row.headway_s)}
    found = []
    # Consecutive runs that one row can describe have the same key.
    key = {}
    for nth, start in enumerate(sorted(owner)):
        row = owner[start]
        key[start] = (row, shift_at.get(start), start - nth * row.headway_s)
    for (row, shift_s, _), stretch in groupby(key, key=key.__getitem__):
        starts = list(stretch)
        first = starts[0]
        last = starts[-1]
        end_s = row.end_s if last + row.headway_s >= row.end_s else last + max(row.headway_s - 1, 1)
        if shift_s is not None:
            found.append((row, first + shift_s, last + shift_s, end_s + shift_s))
    beginnings = sorted(first_s for _, first_s, _, _ in found)
    pieces: Pieces = {row.file_line: [] if row.end_s > row.start_s else [row[1:3]] for row in rows}
    for row, first_s, last_s, end_s in found:
        # Rows may touch but not overlap, so one ends where the next now begins.
        following = beginnings[bisect_right(beginnings, last_s) :][:1]
        pieces[row.file_line].append((first_s, min([end_s, *following])))
    return pieces


def rewritten_frequencies(
    rows: Mapping[str, list[FrequencyRow]], rewriting: Rewriting, code_page: str
) -> tuple[Callable[[Text], Iterator[bytes]], set[int]]:
    """Takes each trip's rows. Returns the file's patch, and the lines that are split."""
    by_line: dict[int, dict[str, list[tuple[int, int]]]] = defaultdict(dict)
    for trip_id in rows.keys() & rewriting.versions.keys():
        for version in rewriting.versions[trip_id]:
            if version.starts:
                for line, pieces in pieces_of(rows[trip_id], version.starts).items():
                    by_line[line][version.trip_id] = pieces
    split = {line for line, own in by_line.items() if any(len(pieces) > 1 for pieces in own.values())}

    def change(line: int, row: Cells) -> list[Cells]:
        versions = rewriting.versions.get(row.get("trip_id", ""))
        if line not in by_line:
            return AS_IT_IS if versions is None or any(each.starts for each in versions) else []
        return [
            ({} if trip_id == row["trip_id"] else {"trip_id": trip_id})
            | ({"exact_times": "1"} if len(pieces) > 1 else {})
            | {"start_time": with_time(row["start_time"], start_s), "end_time": with_time(row["end_time"], end_s)}
            for trip_id, pieces in by_line[line].items()
            for start_s, end_s in pieces
        ]

    return partial(rewritten, change=change, code_page=code_page, columns=["exact_times"] if split else []), split
