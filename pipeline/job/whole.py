"""A whole job, from feed to published feed. It does no more than the night's input calls for."""

import importlib
import threading
from dataclasses import replace
from pathlib import Path

from syncline.errors import InputError
from syncline.export.publishing import clear_drafts
from syncline.ingest.archive import Archive, file_sha256
from syncline.job.feeds import open_feed
from syncline.job.identity import EXPIRY, demand_sha256, expiry_warning, settings_sha256, shaping
from syncline.job.journal import journalled
from syncline.job.paths import check_paths, database_of
from syncline.job.side_files import write_side_files
from syncline.job.stored import has_its_working_tables, last_plan, stored_plan
from syncline.settings.model import Settings
from syncline.settings.reading import load_settings, plain
from syncline.store.connection import Row, Store, log
from syncline.store.opening import writable_store
from syncline.version import VERSION


def run_job(settings: Settings, force: bool = False) -> Row:
    if settings.feed is None or settings.out is None:
        raise InputError("a run needs a feed and --out, the adjusted zip to write; give them here or in --config")
    out, db = settings.out, database_of(settings)
    check_paths(settings := replace(settings, db=db))
    if not db.exists():  # Then there is surely work to do, and its code can load while the file is made.
        threading.Thread(target=importlib.import_module, args=["syncline.job.fresh"]).start()
    with writable_store(db, settings.job.wait_s, create=True) as store, journalled(store) as job:
        for path in filter(None, (out, settings.report, settings.changes)):
            clear_drafts(path)
        archive, last = open_feed(store, settings.feed, settings, remembers=True), last_plan(store)
        is_repeat = last is not None and _has_same_input(last, archive, settings)
        if last and is_repeat and _is_same_job(last, settings) and not force and has_its_working_tables(store, last):
            job.status, summary = _repeat(store, last, out, settings)
        else:
            from syncline.job.fresh import plan_and_publish  # A job with nothing to do takes less time than this.

            earlier = last["plan_id"] if last and _carries_over(last, is_repeat, settings) else None
            summary = plan_and_publish(store, archive, out, settings, earlier)
        job.plan_id = summary["plan_id"]
        report, changes = (
            None if job.status == "unchanged" and _is_up_to_date(path, out) else path
            for path in (settings.report, settings.changes)
        )
        write_side_files(store, stored_plan(store, job.plan_id), replace(settings, report=report, changes=changes))
    files = {name: (path := getattr(settings, name)) and str(path) for name in ("out", "db", "report", "changes")}
    return {"status": job.status, **summary, **files}


def _repeat(store: Store, last: Row, out: Path, settings: Settings) -> tuple[str, Row]:
    """The last plan still holds, so at most its feed needs writing again."""
    status, summary = "unchanged", last["summary"]
    if not (out.is_file() and file_sha256(out) == last["output_sha256"]):
        from syncline.job.exporting import export_plan

        log.info("The output is not that of plan %d, which is exported again", last["plan_id"])
        status, summary = "written", export_plan(store, last, out, settings)
    lasting = [warning for warning in summary["warnings"] if not warning.startswith(EXPIRY)]
    summary["warnings"] = expiry_warning(last["feed_end_date"], settings) + lasting
    for warning in summary["warnings"]:
        log.warning(warning)
    return status, summary


def _has_same_input(last: Row, archive: Archive, settings: Settings) -> bool:
    return last["demand_sha256"] == demand_sha256(settings) and (
        last["feed_sha256"] == archive.sha256 or last["feed_content_sha256"] == archive.content_sha256
    )


def _is_same_job(last: Row, settings: Settings) -> bool:
    return last["version"] == VERSION and last["settings_sha256"] == settings_sha256(settings)


def _carries_over(last: Row, is_repeat: bool, settings: Settings) -> bool:
    """New settings ask for a new plan, and a plan that was made afresh is made afresh again from the same input."""
    is_comparable = shaping(plain(load_settings(last["settings"]))) == shaping(plain(settings))
    would_repeat = is_repeat and last["version"] == VERSION and not last["started_from_plan"]
    return settings.job.keep_shifts and is_comparable and not would_repeat


def _is_up_to_date(path: Path | None, feed: Path) -> bool:
    return path is not None and path.exists() and path.stat().st_mtime >= feed.stat().st_mtime
