"""A whole job, from feed to published feed. It does no more than the night's input calls for.

The stages load only when they are needed, since a job with nothing to do takes less time than that.
"""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from syncline.basics.errors import InputError
from syncline.basics.files import Staged, file_sha256, replacing
from syncline.basics.log import log
from syncline.gtfs.archive import Archive
from syncline.gtfs.fetching import open_feeds
from syncline.settings.identity import EXPIRY, demand_sha256, expiry_warning, settings_sha256, shaping
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, database_of, files_of
from syncline.settings.reading import load_settings, plain
from syncline.store.connection import Row, Store
from syncline.store.inputs import keep_input
from syncline.store.journal import journalled
from syncline.store.opening import transaction, writable_store
from syncline.store.outputs import Output
from syncline.store.plans import next_plan_id, stored_plan
from syncline.version import VERSION

ROLLED_BACK = "the rollback to plan {} is in force, so no newer feed is published; `run --force` lifts it"


def run_command(settings: Settings, force: bool = False) -> Row:
    if settings.feed is None or settings.out is None:
        raise InputError("`run` needs a feed and --out, the adjusted zip to write; give them here or in --config")
    return plan_job(settings, force)


def plan_job(settings: Settings, force: bool) -> Row:
    """Without `out`, the feed is written and checked all the same, but not kept."""
    out = settings.out
    db = database_of(settings)
    check_paths(settings := replace(settings, db=db))
    with ExitStack() as stack:
        store = stack.enter_context(writable_store(db, settings.job.wait_s, create=True))
        job = stack.enter_context(journalled(store))
        staged = stack.enter_context(replacing(settings.report, settings.changes, out))
        archive = open_feeds(store, settings, remembers=True)
        output = Output(store, db, out) if out else None
        last = output.plan() if output else None
        is_repeat = last is not None and _has_same_input(last, archive, settings)
        if output and last and not force and (output.is_rolled_back or (is_repeat and _is_same_job(last, settings))):
            job.status, summary = _repeat(store, last, output.path, settings, staged)
            with transaction(store):
                output.note(last["plan_id"], output.is_rolled_back, by_job=True)
            if output.is_rolled_back:
                summary["warnings"].append(ROLLED_BACK.format(last["plan_id"]))
                log.warning(summary["warnings"][-1])
        else:
            earlier = last if last and _carries_over(last, is_repeat, settings, force) else None
            summary = _all_stages(store, archive, output, settings, earlier, staged)
            job.status = "written" if output else "planned"
        job.plan_id = summary["plan_id"]
    return {"status": job.status, "retiming": None, **summary, **files_of(settings)}


def _all_stages(
    store: Store, archive: Archive, output: Output | None, settings: Settings, earlier: Row | None, staged: Staged
) -> Row:
    """The plan is stored before the files are renamed. If the job dies in between, the next one publishes it."""
    from syncline.commands.drafting.published import remember_rows
    from syncline.commands.jobs import tonights_plan
    from syncline.commands.optimize import store_plan
    from syncline.commands.report import write_side_files
    from syncline.commands.writing import approve, write_staged

    base, chosen, published = tonights_plan(store, archive, settings, earlier)
    outcome = chosen.outcome
    path = staged[output.path] if output else store.scratch / "unkept.zip"
    with transaction(store):
        if output:
            output.note(next_plan_id(store), by_job=True)
        with store.beside(lambda other: write_staged(other, archive, outcome.schedule, outcome.span, path)) as writing:
            source = keep_input(store, replace(base.source, derived_with=plain(settings)), archive.paths)
            store_plan(
                base, source, chosen._replace(notes={**chosen.notes, "settings_sha256": settings_sha256(settings)})
            )
        plan = stored_plan(store)
        remember_rows(store, plan["plan_id"], published)
        summary = approve(base, plan, outcome, writing.result(), settings)
        write_side_files(base, plan, outcome, settings, staged)
    return summary


def _repeat(store: Store, last: Row, out: Path, settings: Settings, staged: Staged) -> tuple[str, Row]:
    """The last plan still holds, so at most its files need writing again."""
    summary = last["summary"]
    is_intact = out.is_file() and file_sha256(out) == last["output_sha256"]
    if settings.duties:
        from syncline.ingest.duties import duty_files

        is_intact &= all(out.with_name(f"{out.stem}-{path.name}").is_file() for path in duty_files(settings.duties))
    report, changes = (
        None if is_intact and _is_newer(path, out) else path for path in (settings.report, settings.changes)
    )
    if not is_intact or report or changes:
        from syncline.commands.optimize import outcome_of
        from syncline.commands.reopening import reopen
        from syncline.commands.report import write_side_files
        from syncline.commands.writing import export_plan

        base, planned = reopen(store, last)
        outcome = outcome_of(base, planned, base.settings.span)
        if not is_intact:
            log.info("The output is not that of plan %d, which is exported again", last["plan_id"])
            summary = export_plan(base, last, outcome, staged[out], settings)
        write_side_files(base, last, outcome, replace(settings, report=report, changes=changes), staged)
    lasting = [warning for warning in summary["warnings"] if not warning.startswith(EXPIRY)]
    summary["warnings"] = expiry_warning(last["feed_end_date"], settings) + lasting
    for warning in summary["warnings"]:
        log.warning(warning)
    return "unchanged" if is_intact else "written", summary


def _has_same_input(last: Row, archive: Archive, settings: Settings) -> bool:
    return last["demand_sha256"] == demand_sha256(settings, archive.met_content) and (
        last["feed_sha256"] == archive.sha256 or last["feed_content_sha256"] == archive.content_sha256
    )


def _is_same_job(last: Row, settings: Settings) -> bool:
    return last["version"] == VERSION and last["settings_sha256"] == settings_sha256(settings)


def _carries_over(last: Row, is_repeat: bool, settings: Settings, force: bool) -> bool:
    """Only `force` ends an adoption. Otherwise new settings ask for a new plan, and a plan that was made afresh is made
    afresh again from the same input."""
    if last["summary"].get("adopted"):
        return not force
    is_comparable = shaping(plain(load_settings(last["settings"]))) == shaping(plain(settings))
    would_repeat = is_repeat and last["version"] == VERSION and not last["started_from_plan"]
    return settings.job.keep_shifts and is_comparable and not would_repeat


def _is_newer(path: Path | None, feed: Path) -> bool:
    return path is not None and path.exists() and path.stat().st_mtime >= feed.stat().st_mtime
