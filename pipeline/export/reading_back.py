"""What an adjusted feed really does to its input, found by reading it afresh."""

from collections.abc import Iterator
from operator import ne
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.errors import Fault
from syncline.gtfs.archive import Archive
from syncline.gtfs.blocks import Block, blocks_of, header_in
from syncline.gtfs.feed_file import load_file
from syncline.gtfs.records import Text
from syncline.model.feed import Feed
from syncline.model.schedule import Schedule
from syncline.store.connection import Store

_NO_LINES = Block(0, b"", np.zeros(1, np.int64))
MAY_CHANGE = ("stop_times.txt", "frequencies.txt", "run_events.txt", "stop_times_supplement.txt")


class Found(NamedTuple):
    schedule: Schedule  # With the trips that are only moved in time, or held.
    faults: list[Fault]  # Every other difference.
    unmatched: Ints  # The runs of the trips that differ in such a way.


def read_back(store: Store, feed: Feed, original: Archive, adjusted: Archive, holds: bool) -> Found:
    differing: list[int] = []
    load_file(store, adjusted, "stop_times", "adjusted_stop_times", _differing_lines(original, adjusted, differing))
    # The hashes come second, since that read gave the largest file's.
    faults = [
        Fault(
            "file changed",
            f"{name} is {'changed' if name in original.files and name in adjusted.files else 'added or lost'}",
        )
        for name in sorted(original.files.keys() | adjusted.files.keys())
        if name not in MAY_CHANGE and original.file_hashes.get(name) != adjusted.file_hashes.get(name)
    ]
    load_file(store, adjusted, "frequencies", "adjusted_frequencies")
    with store.given(differing_lines={"file_line": np.array(differing, np.int32)}):
        store.run("export/paired_lines")
    if (line := store.value("export/damaged_line")) is not None:
        faults.append(
            Fault("file changed", "stop_times.txt differs beyond its times" + f", from line {line}" * (line > 0))
        )
        load_file(store, adjusted, "stop_times", "adjusted_stop_times")
        store.run("export/paired_calls")
    store.run("export/changed_rows", "export/found_shifts", "export/damage", holds=holds)
    faults += [Fault(**row) for row in store.rows("export/unmatched_trips")]
    schedule = Schedule.of(feed)
    moved = store.arrays("export/matched_shifts")
    schedule.shift_s[moved["run"]] = moved["shift_s"]
    for run, position, hold_s in store.query("export/matched_holds").fetchall():
        schedule.stretches[run] = schedule.stretch_s(run)
        schedule.stretches[run][2 * position + 1 :] += hold_s
    unmatched = store.arrays("export/unmatched_runs")["run"]
    store.drop_temporary_tables()
    return Found(schedule, faults, unmatched)


def _differing_lines(original: Archive, adjusted: Archive, numbers: list[int]) -> Iterator[bytes]:
    """The adjusted stop_times.txt without the rows that are the input's to the byte, since those need no parsing.

    Adds the numbers of the other lines to `numbers`.
    """
    texts = [Text(feed.chunks(feed.files["stop_times.txt"])) for feed in (original, adjusted)]
    header = ""
    is_comparable = True
    for old, new in _side_by_side(*map(blocks_of, texts)):
        differs = _differing(old, new)
        top = 0
        if not header:
            top, header = header_in(new, texts[1]) or (new.size, "")
            is_comparable &= not (differs < top).any()
        if not is_comparable:  # Under another header, no row says the same.
            differs = np.arange(max(old.size, new.size))
        yield new.data[: new.starts[top]] + b"".join(new.lines(differs[(differs >= top) & (differs < new.size)]))
        numbers += (differs[differs < old.size] + old.first).tolist()


def _side_by_side(*files: Iterator[Block]) -> Iterator[list[Block]]:
    """Equally many lines of each, until one has none left."""
    blocks = [(block for block in each if block.size) for each in files]
    rests = [_NO_LINES] * len(files)
    while True:
        rests = [rest if rest.size else next(more, rest) for rest, more in zip(rests, blocks, strict=True)]
        if not (size := min((each.size for each in rests if each.size), default=0)):
            return
        parts = [each.cut(min(size, each.size)) for each in rests]
        yield [part for part, _ in parts]
        rests = [rest for _, rest in parts]


def _differing(old: Block, new: Block) -> Ints:
    every = np.arange(max(old.size, new.size))
    if np.array_equal(old.starts, new.starts):
        places = np.flatnonzero(np.frombuffer(old.data, np.uint8) != np.frombuffer(new.data, np.uint8))
        return np.flatnonzero(np.diff(np.searchsorted(places, old.starts)))
    return every if old.size != new.size else np.flatnonzero(list(map(ne, old.lines(every), new.lines(every))))
