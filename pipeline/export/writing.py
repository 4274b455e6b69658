"""Writes the adjusted zip from the input's own bytes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path, PurePosixPath

from syncline.basics.dates import WEEKDAYS, Span
from syncline.export.duties import changed_duties
from syncline.export.frequencies import FrequencyRow, rewritten_frequencies
from syncline.export.rewriting import Rewriting, rewriting_of
from syncline.export.rows import AS_IT_IS, Cells, rewritten
from syncline.export.stop_times import changed_lines, rewritten_stop_times
from syncline.gtfs.archive import Archive, ahead, new_zip, write_entry
from syncline.gtfs.records import Text
from syncline.model.calendar import Calendar
from syncline.model.schedule import Schedule
from syncline.store.changes import given_changes
from syncline.store.connection import Store

Patch = Callable[[Text], Iterator[bytes]]
# The other files whose rows may name a trip, with the columns that do.
_NAMING = {
    "transfers.txt": ("from_trip_id", "to_trip_id"),
    "attributions.txt": ("trip_id",),
    "translations.txt": ("record_id",),
}


def write_feed(store: Store, archive: Archive, schedule: Schedule, span: Span, path: Path) -> None:
    patches = _patches(store, schedule, rewriting_of(schedule, span), archive.limits.encoding)
    by_entry = {archive.files[name]: patch for name, patch in patches.items() if name in archive.files}
    duties = {archive.files[name]: data for name, data in written_duties(store, schedule, span, in_feed=True).items()}
    with new_zip(path) as target:
        for entry in archive.entries:
            chunks = iter([duties[entry]]) if entry in duties else archive.chunks(entry)
            if entry in by_entry:
                chunks = by_entry[entry](Text(chunks))
            write_entry(target, entry.filename, entry.file_size, chunks)
        if "calendar_dates.txt" in patches.keys() - archive.files.keys():
            name = PurePosixPath(archive.files["trips.txt"].filename).with_name("calendar_dates.txt")
            write_entry(target, str(name), 0, patches["calendar_dates.txt"](Text(iter([b""]))))


def written_duties(store: Store, schedule: Schedule, span: Span, in_feed: bool) -> dict[str, bytes]:
    """Returns by name the files of duties that came in the feed, or else the others."""
    if not store.rows("export/duty_files", in_feed=in_feed):
        return {}
    with given_changes(store, schedule):
        return changed_duties(store, in_feed, rewriting_of(schedule, span).successors)


def _patches(store: Store, schedule: Schedule, rewriting: Rewriting, code_page: str) -> dict[str, Patch]:
    """Returns a patch for each file that may have to change."""
    patches = _calendar_patches(schedule.feed.calendar, rewriting, code_page)
    if not rewriting.versions:
        return patches
    lines, copies = changed_lines(store, schedule, rewriting)
    if len(lines["file_line"]):
        patches["stop_times.txt"] = lambda text: ahead(rewritten_stop_times(text, lines, copies))
    if schedule.feed.is_frequency[schedule.template[schedule.is_changed]].any():
        patches["frequencies.txt"] = _frequencies_patch(store, rewriting, code_page)
    columns = {name for own in rewriting.versions.values() for version in own for name in version.cells}
    has_other_trips = bool(copies) or not all(rewriting.versions.values())
    if columns or has_other_trips:
        change = partial(_trip_rows, rewriting)
        patches["trips.txt"] = partial(rewritten, change=change, code_page=code_page, columns=sorted(columns))
    if has_other_trips:
        for name in _NAMING:
            patches[name] = partial(rewritten, change=partial(_naming_rows, rewriting, name), code_page=code_page)
    return patches


def _frequencies_patch(store: Store, rewriting: Rewriting, code_page: str) -> Patch:
    rows = defaultdict(list)
    for trip_id, *row in store.query("export/frequency_rows").fetchall():
        rows[trip_id].append(FrequencyRow(*row))
    patch, split = rewritten_frequencies(rows, rewriting, code_page)
    if made_exact := len(split.intersection(store.column("export/inexact_rows"))):
        store.warn(f"{made_exact:,} rows of frequencies.txt that promised only a headway are split, with exact_times=1")
    return patch


def _trip_rows(rewriting: Rewriting, line: int, row: Cells) -> list[Cells]:
    versions = rewriting.versions.get(row.get("trip_id", ""))
    if versions is None:
        return AS_IT_IS
    return [each.cells | ({} if each.trip_id == row["trip_id"] else {"trip_id": each.trip_id}) for each in versions]


def _naming_rows(rewriting: Rewriting, file: str, line: int, row: Cells) -> list[Cells]:
    """A row that names a trip goes with it, and is repeated for each trip that is made from it."""
    if file == "translations.txt" and row.get("table_name") not in ("trips", "stop_times"):
        return AS_IT_IS
    columns = [name for name in _NAMING[file] if row.get(name) in rewriting.versions]
    choices = [
        [each.trip_id for each in rewriting.versions[row[name]] if each.is_successor or file != "transfers.txt"]
        for name in columns
    ]
    rows = []
    for trip_ids in product(*choices):
        new = {name: trip_id for name, trip_id in zip(columns, trip_ids, strict=True) if trip_id != row[name]}
        if new and row.get("attribution_id"):
            new["attribution_id"] = f"{row['attribution_id']}-{new['trip_id']}"
        rows.append(new)
    return rows


def _calendar_patches(calendar: Calendar, rewriting: Rewriting, code_page: str) -> dict[str, Patch]:
    added: dict[str, list[Cells]] = {"calendar.txt": [], "calendar_dates.txt": []}
    for service_id, dates in rewriting.services.items():
        weekly, exceptions = calendar.as_rows(service_id, dates)
        if weekly:
            days = {name: str(int(runs)) for name, runs in zip(WEEKDAYS, weekly.weekdays, strict=True)}
            ends = {"start_date": f"{weekly.start_date:%Y%m%d}", "end_date": f"{weekly.end_date:%Y%m%d}"}
            added["calendar.txt"].append({"service_id": service_id, **days, **ends})
        added["calendar_dates.txt"] += [
            {"service_id": service_id, "date": f"{date:%Y%m%d}", "exception_type": "1" if is_added else "2"}
            for _, date, is_added in exceptions
        ]
    return {
        name: partial(rewritten, change=lambda *_: AS_IT_IS, code_page=code_page, columns=list(rows[0]), more=rows)
        for name, rows in added.items()
        if rows
    }
