"""Writes the adjusted zip from the input's own bytes."""

from pathlib import Path

from syncline.basics.arrays import Ints
from syncline.export.duties import moved_duties
from syncline.export.frequencies import FrequencyRow, Pieces, moved_frequencies, pieces_of
from syncline.export.stop_times import moved_stop_times
from syncline.gtfs.archive import Archive, ahead, new_zip, write_entry
from syncline.gtfs.records import Text
from syncline.model.solution import moved_sections
from syncline.store.connection import Store


def write_feed(store: Store, archive: Archive, shifts: Ints, path: Path) -> None:
    with store.given(moved=moved_sections(shifts)):
        moved, pieces = store.arrays("export/moved_lines"), _frequency_pieces(store)
    duties = {archive.files[name]: data for name, data in moved_duties(store, shifts, in_feed=True).items()}
    with new_zip(path) as target:
        for entry in archive.entries:
            chunks = iter([duties[entry]]) if entry in duties else archive.chunks(entry)
            if len(moved["file_line"]) and entry is archive.files["stop_times.txt"]:
                chunks = ahead(moved_stop_times(Text(chunks), *moved.values()))
            elif pieces and entry is archive.files["frequencies.txt"]:
                text = Text(chunks)
                chunks = text.encoded(moved_frequencies(text, pieces))
            write_entry(target, entry.filename, entry.file_size, chunks)


def _frequency_pieces(store: Store) -> Pieces:
    pieces: Pieces = {}
    for starts, shifts, rows in store.query("export/moved_frequencies").fetchall():
        pieces |= pieces_of([FrequencyRow(*row) for row in rows], dict(zip(starts, shifts, strict=True)))
    inexact = store.column("export/inexact_rows")
    if made_exact := sum(len(pieces.get(line, ())) > 1 for line in inexact):
        store.warn(f"{made_exact:,} rows of frequencies.txt that promised only a headway are split, with exact_times=1")
    return pieces
