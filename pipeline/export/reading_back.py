"""What an adjusted feed really does to its input, found by reading it afresh."""

import numpy as np

from syncline.arrays import Ints
from syncline.errors import Fault
from syncline.ingest.archive import Archive
from syncline.ingest.feed import load_text
from syncline.store.connection import Store

MAY_CHANGE = ("stop_times.txt", "frequencies.txt")


def read_back(store: Store, original: Archive, adjusted: Archive) -> tuple[Ints, list[Fault]]:
    """Each run's shift, and every difference that is not a whole run moved in time."""
    faults = [
        Fault(
            "file changed",
            f"{name} is {'changed' if name in original.files and name in adjusted.files else 'added or lost'}",
        )
        for name in sorted(original.files.keys() | adjusted.files.keys())
        if name not in MAY_CHANGE and original.file_hashes.get(name) != adjusted.file_hashes.get(name)
    ]
    load_text(store, adjusted, "stop_times", "adjusted")
    load_text(store, adjusted, "frequencies", "adjusted")
    store.run("export/changed_rows", "export/found_shifts")
    faults += [Fault(**row) for row in store.rows("export/damage")]
    shifts = np.zeros(store.value("select count(*) from derived.runs") + 1, np.int64)
    # Where rows or runs are added or lost, the others no longer line up, and their shifts would mislead.
    if not store.value("select bool_or(is_damaged) from trip_changes"):
        found = store.arrays("export/whole_shifts")
        shifts[found["run"]] = found["shift_s"]
    return shifts, faults
