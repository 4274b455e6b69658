"""Writes the adjusted zip from the input's own bytes and the temporary table `run_shifts`."""

import zipfile
from pathlib import Path

from syncline.export.frequencies import FrequencyRow, Pieces, moved_frequencies, pieces_of
from syncline.export.stop_times import moved_stop_times
from syncline.ingest.archive import Archive, write_entry
from syncline.ingest.records import Text
from syncline.store.connection import Store


def write_feed(store: Store, archive: Archive, path: Path) -> None:
    moved = store.arrays("export/moved_lines")
    file_lines, shifts_s = moved["file_line"].tolist(), moved["shift_s"].tolist()
    pieces = _frequency_pieces(store)
    with zipfile.ZipFile(path, "w") as target:
        for entry in archive.entries:
            chunks = archive.chunks(entry)
            if file_lines and entry is archive.files["stop_times.txt"]:
                text = Text(chunks)
                chunks = text.encoded(moved_stop_times(text, file_lines, shifts_s))
            elif pieces and entry is archive.files["frequencies.txt"]:
                text = Text(chunks)
                chunks = text.encoded(moved_frequencies(text, pieces))
            write_entry(target, entry.filename, entry.file_size, chunks)


def _frequency_pieces(store: Store) -> Pieces:
    pieces: Pieces = {}
    for starts, shifts, rows in store.query("export/moved_frequencies").fetchall():
        pieces |= pieces_of([FrequencyRow(*row) for row in rows], dict(zip(starts, shifts, strict=True)))
    inexact = store.execute("select file_line from ingested.frequencies where not is_exact").fetchall()
    if made_exact := sum(len(pieces.get(line, ())) > 1 for (line,) in inexact):
        store.warn(f"{made_exact:,} rows of frequencies.txt that promised only a headway are split, with exact_times=1")
    return pieces
