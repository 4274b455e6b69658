"""Running times from measured days: by themselves, or as the first half of a job."""

import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from syncline.basics.errors import CheckError, InputError
from syncline.basics.files import replacing
from syncline.basics.log import log
from syncline.basics.names import numbers_in
from syncline.commands.arrivals import read_arrivals
from syncline.commands.report import write_duties
from syncline.derive.measured.running import band_names, derive_running_times
from syncline.export.duties import moved_duties
from syncline.export.validator import validate
from syncline.export.writing import write_feed
from syncline.gtfs.archive import Archive
from syncline.gtfs.fetching import open_feeds
from syncline.ingest.duties import ingest_duties
from syncline.ingest.stage import ingest_feed
from syncline.model.running import Retiming, RunningTimes
from syncline.optimize.running.search import retimed
from syncline.record.retiming import changed_hops, record_retiming, replayed_events
from syncline.report.retiming import retiming_page, retiming_view
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, files_of
from syncline.settings.reading import plain
from syncline.sheets.writing import Page, write_sheet
from syncline.store.connection import Row, Store
from syncline.store.journal import now
from syncline.store.opening import memory_store, transaction, trial_store, writable_store
from syncline.version import VERSION

ONE_DAY = "with one measured day the new times are judged on the day that they were fitted to, which flatters them"


class _Found(NamedTuple):
    problem: RunningTimes
    retiming: Retiming
    summary: Row


def retime_command(settings: Settings, only: str | None = None) -> Row:
    check_paths(settings)
    opened = writable_store(settings.db, settings.job.wait_s, create=True) if settings.db else trial_store()
    with opened as store, replacing(settings.report, settings.changes, settings.out) as staged:
        problem, retiming, summary = found = _found(store, archive := open_feeds(store, settings), settings, only)
        with transaction(store):
            summary |= record_retiming(store, problem, retiming, band_names(settings), settings)
            if settings.out:
                _write(store, archive, found, staged[settings.out], settings)
                validate(staged[settings.out], settings)
                write_duties(store, problem.shifts(retiming.changes), settings.out, staged)
            _record(store, archive, summary, settings)
            if settings.changes:
                _write_changes(store, found, staged[settings.changes], settings)
            if settings.report:
                view = retiming_view(store, summary, band_names(settings))
                staged[settings.report].write_bytes(retiming_page(archive.label, view))
    return {"status": "written" if settings.out else "planned", **summary, **files_of(settings)}


def running_time_proposals(settings: Settings) -> Row:
    """What a page shows of new running times, with each proposal's changes for the diagram."""
    with trial_store() as store:
        problem, retiming, summary = _found(store, open_feeds(store, settings), settings, None)
        summary |= record_retiming(store, problem, retiming, bands := band_names(settings), settings)
        with store.given(changed=changed_hops(problem, retiming, bands)):
            changes = dict(store.query("retiming/steps").fetchall())
        view = retiming_view(store, summary, bands)
    return view | {"proposals": [{**row, "changes": changes.get(row["proposal"], [])} for row in view["proposals"]]}


def retimed_input(
    archive: Archive, settings: Settings, folder: Path, only: str | None = None
) -> tuple[Archive, Settings, Row]:
    """The feed with new running times, and settings whose arrivals and duties are as they would then have been."""
    with trial_store() as store:
        problem, retiming, summary = found = _found(store, archive, settings, only)
        summary |= record_retiming(store, problem, retiming, band_names(settings), settings)
        _write(store, archive, found, path := folder / "retimed.zip", settings)
        with store.given(replayed=replayed_events(problem, retiming.changes)):
            rows = store.query("retiming/delays", days=list(map(str, problem.measured.dates)))
            write_sheet(
                arrivals := folder / "arrivals against the new times.csv",
                [each[0] for each in rows.description],
                rows.fetchall(),
            )
        duties = moved_duties(store, problem.shifts(retiming.changes), in_feed=False)
    for name, data in duties.items():
        (folder / name).write_bytes(data)
    new = Archive(path, archive.label, archive.limits)
    new.met = {name: Archive(each.path, each.label, each.limits) for name, each in archive.met.items()}
    own = settings.duties and (folder if settings.duties.is_dir() else folder / settings.duties.name)
    return new, replace(settings, arrivals=arrivals, duties=own), summary


def _found(store: Store, archive: Archive, settings: Settings, only: str | None) -> _Found:
    if settings.arrivals is None:
        raise InputError("running times are set from measured days; name them with --arrivals")
    chosen = None if only is None else numbers_in(only)
    log.info("Reading %s", archive.label)
    ingest_feed(store, archive, settings)
    ingest_duties(store, archive, settings)
    arrivals = read_arrivals(store, settings.arrivals, settings)
    problem, basis = derive_running_times(store, settings)
    log.info("Fitting running times, and testing them on other days")
    retiming = retimed(problem, settings, chosen)
    if chosen and chosen[-1] > len(retiming.offered):
        raise InputError(f"only: there is no proposal {chosen[-1]}; there are {len(retiming.offered):,}")
    if len(problem.measured.dates) == 1:
        store.warn(ONE_DAY)
    return _Found(
        problem, retiming, {**basis, "arrivals": arrivals, "tables": store.readings, "warnings": store.warnings}
    )


def _write(store: Store, archive: Archive, found: _Found, path: Path, settings: Settings) -> None:
    """The feed is read afresh, and must have just the times that were meant."""
    log.info("Writing the feed and reading it back")
    write_feed(store, archive, shifts := found.problem.shifts(found.retiming.changes), path)
    with store.given(changed=changed_hops(found.problem, found.retiming, band_names(settings))):
        expected = store.query("retiming/expected_times").fetchall()
    with memory_store() as other:
        other.warnings = list(store.warnings)
        ingest_feed(
            other,
            Archive(path, archive.label, archive.limits),
            replace(settings, network=replace(settings.network, walks=())),
        )
        has_more_faults = other.size("ingested.held_trips") > store.size("ingested.held_trips")
        if (
            has_more_faults
            or found.problem.limits.broken_by(shifts).any()
            or other.query("retiming/published_times").fetchall() != expected
        ):
            raise CheckError(
                "the written feed does not have the running times that were meant, and the old output stays"
            )


def _write_changes(store: Store, found: _Found, path: Path, settings: Settings) -> None:
    number = found.summary["retiming_id"]
    tables = {
        "Proposals": found.summary["proposals"],
        "Stretches": store.rows("retiming/worst_stretches", retiming_id=number),
        "Short layovers": store.rows("retiming/short_layovers", retiming_id=number),
    }
    pages = [
        Page(title, [list(rows[0]), *(list(row.values()) for row in rows)]) for title, rows in tables.items() if rows
    ]
    with store.given(changed=changed_hops(found.problem, found.retiming, band_names(settings))):
        rows = store.query("retiming/changes")
        write_sheet(path, [each[0] for each in rows.description], rows.fetchall(), pages)


def _record(store: Store, archive: Archive, summary: Row, settings: Settings) -> None:
    row = {"retiming_id": summary["retiming_id"], "created_at": now(), "version": VERSION}
    row |= {"feed": archive.label, "feed_sha256": archive.sha256}
    row |= {f"on_time_{name}": share for name, share in summary["on_time"].items()}
    store.insert_rows(
        "syncline.retimings", [row | {"settings": json.dumps(plain(settings)), "summary": json.dumps(summary)}]
    )
