"""What an adjusted feed really does to its input, found by reading it afresh."""

from collections.abc import Iterator
from itertools import chain, compress, count, islice
from operator import ne

import numpy as np

from syncline.arrays import Ints
from syncline.errors import Fault
from syncline.gtfs.archive import Archive
from syncline.gtfs.feed_file import load_file
from syncline.gtfs.records import Text, values
from syncline.model.solution import as_shifts
from syncline.store.connection import Store

LINES_AT_ONCE = 50_000
MAY_CHANGE = ("stop_times.txt", "frequencies.txt")


def read_back(
    store: Store, original: Archive, adjusted: Archive, holds: bool, adds_sections: bool = False
) -> tuple[Ints, list[Fault]]:
    """Each section's shift, and every difference that is not a run moved in time, or held."""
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
        store.run("export/changed_rows", "export/found_shifts", holds=holds)
    if adds_sections:
        store.run("export/found_sections")
    faults += [Fault(**row) for row in store.rows("export/damage")]
    shifts = as_shifts(store.arrays("export/whole_shifts"), store.size("derived.sections"))
    store.drop_temporary_tables()
    return shifts, faults


def _differing_lines(original: Archive, adjusted: Archive, numbers: list[int]) -> Iterator[bytes]:
    """The adjusted stop_times.txt without the rows that are the input's to the byte, since those need no parsing.

    Adds the numbers of the other lines to `numbers`.
    """
    texts = [Text(feed.chunks(feed.files["stop_times.txt"])) for feed in (original, adjusted)]
    old, new = (chain.from_iterable(lines for _, lines in text.blocks()) for text in texts)
    top: list[str] = []
    for line in new:
        top.append(line)
        if any(values(line)):
            break
    yield from texts[1].encoded(top)
    old_top = list(islice(old, len(top)))
    if old_top != top:  # Under another header, no row says the same.
        numbers.extend(range(1, len(old_top) + sum(1 for _ in old) + 1))
        yield from texts[1].encoded(iter(lambda: "".join(islice(new, LINES_AT_ONCE)), ""))
        return
    for first in count(len(top) + 1, LINES_AT_ONCE):
        before, after = list(islice(old, LINES_AT_ONCE)), list(islice(new, LINES_AT_ONCE))
        if not (before or after):
            return
        differs = [*map(ne, before, after), *[True] * abs(len(before) - len(after))]
        numbers.extend(compress(count(first), differs))
        yield from texts[1].encoded(["".join(compress(after, differs))])
