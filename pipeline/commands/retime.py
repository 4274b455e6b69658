"""Running times from measured days: by themselves, or as the first half of a job."""

import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syncline.basics.errors import CheckError, InputError
from syncline.basics.files import replacing
from syncline.basics.log import log
from syncline.basics.names import numbers_in
from syncline.commands.arrivals import read_arrivals
from syncline.commands.optimize import check_span
from syncline.commands.report import write_duties
from syncline.commands.writing import write_staged
from syncline.derive.feed import load_feed
from syncline.derive.measured.running import band_names, derive_running_times
from syncline.export.validator import validate
from syncline.gtfs.archive import Archive
from syncline.gtfs.fetching import open_feeds
from syncline.ingest.duties import ingest_duties
from syncline.ingest.stage import ingest_feed
from syncline.model.edits import Edit, applied, edits_to
from syncline.model.running import Retiming, RunningTimes
from syncline.model.schedule import Schedule
from syncline.optimize.running.search import retimed
from syncline.record.retiming import changed_hops, record_retiming
from syncline.record.span import dates_changed
from syncline.report.retiming import retiming_page, retiming_view
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, files_of
from syncline.settings.reading import plain
from syncline.sheets.writing import Page, write_sheet
from syncline.store.connection import Row, Store
from syncline.store.journal import now
from syncline.store.opening import transaction, trial_store, writable_store
from syncline.version import VERSION

ONE_DAY = "with one measured day the new times are judged on the day that they were fitted to, which flatters them"


class Fitted(NamedTuple):
    problem: RunningTimes
    retiming: Retiming
    summary: Row
    today: Schedule
    edits: dict[int, list[Edit]]  # By proposal.
    view: Row  # What a page shows.


def retime_command(settings: Settings, only: str | None = None, lines: Sequence[str] = ()) -> Row:
    check_paths(settings)
    opened = writable_store(settings.db, settings.job.wait_s, create=True) if settings.db else trial_store()
    with opened as store, replacing(settings.report, settings.changes, settings.out) as staged:
        archive = open_feeds(store, settings)
        found = _found(store, archive, settings, only, lines)
        with transaction(store):
            fitted = _recorded(store, *found, settings)
            summary = fitted.summary
            if settings.out:
                schedule = applied(fitted.today, (edit for own in fitted.edits.values() for edit in own))
                _write(store, archive, fitted, schedule, staged[settings.out], settings)
                write_duties(store, schedule, settings.span, settings.out, staged)
                summary["dates_changed"] = dates_changed(schedule, settings.span)
            _record(store, archive, summary, settings)
            if settings.changes:
                _write_changes(store, fitted, staged[settings.changes], settings)
            if settings.report:
                staged[settings.report].write_bytes(retiming_page(archive.label, fitted.view))
    return {"status": "written" if settings.out else "planned", **summary, **files_of(settings)}


def fitted_running_times(archive: Archive, settings: Settings) -> Fitted:
    """Fits them in a store of their own, since that cuts every run into sections."""
    own = Archive(archive.path, archive.label, archive.limits)
    own.met = {name: Archive(each.path, each.label, each.limits) for name, each in archive.met.items()}
    with trial_store() as store:
        return _recorded(store, *_found(store, own, settings, None), settings)


def _found(
    store: Store, archive: Archive, settings: Settings, only: str | None, lines: Sequence[str] = ()
) -> tuple[RunningTimes, Retiming, Row]:
    if settings.arrivals is None:
        raise InputError("running times are set from measured days; name them with --arrivals")
    chosen = None if only is None else numbers_in(only)
    log.info("Reading %s", archive.label)
    ingest_feed(store, archive, settings)
    ingest_duties(store, archive, settings)
    arrivals = read_arrivals(store, settings.arrivals, settings)
    problem, basis = derive_running_times(store, settings, lines)
    log.info("Fitting running times, and testing them on other days")
    retiming = retimed(problem, settings, chosen)
    if chosen and chosen[-1] > len(retiming.offered):
        raise InputError(f"only: there is no proposal {chosen[-1]}; there are {len(retiming.offered):,}")
    if len(problem.measured.dates) == 1:
        store.warn(ONE_DAY)
    return problem, retiming, {**basis, "arrivals": arrivals, "tables": store.readings, "warnings": store.warnings}


def _recorded(store: Store, problem: RunningTimes, retiming: Retiming, basis: Row, settings: Settings) -> Fitted:
    bands = band_names(settings)
    summary = basis | record_retiming(store, problem, retiming, bands, settings)
    today = Schedule.of(load_feed(store))
    run = store.arrays("draft/retimed_runs")["run"]
    proposal = changed_hops(problem, retiming, bands)["proposal"]
    edits: dict[int, list[Edit]] = defaultdict(list)
    for hops in np.split(np.arange(len(run)), np.flatnonzero(problem.is_first)[1:]):
        if retiming.changes[hops].any():
            shifts_s = np.repeat(np.append(0, retiming.changes[hops]), 2)
            edits[int(proposal[hops[0]])] += edits_to(today, int(run[hops[0]]), shifts_s)
    return Fitted(problem, retiming, summary, today, dict(sorted(edits.items())), retiming_view(store, summary, bands))


def _write(store: Store, archive: Archive, fitted: Fitted, schedule: Schedule, path: Path, settings: Settings) -> None:
    check_span(schedule.feed.calendar, settings.span)
    is_allowed = not fitted.problem.limits.broken_by(fitted.problem.shifts(fitted.retiming.changes)).any()
    with store.fork() as other:
        faults = write_staged(other, archive, schedule, settings.span, path).faults
    if faults or not is_allowed:
        raise CheckError("the written feed does not have the running times that were meant, and the old output stays")
    validate(path, settings)


def _write_changes(store: Store, found: Fitted, path: Path, settings: Settings) -> None:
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
