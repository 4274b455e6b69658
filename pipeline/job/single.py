"""The stages one by one. Each takes its settings from the stage before, overridden by its own."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from syncline.errors import InputError
from syncline.ingest.counts import bad_rows, refuse_bad_rows
from syncline.job.exporting import export_plan
from syncline.job.feeds import keep_feed, open_feed
from syncline.job.journal import forget_feeds, forget_plans, journalled, next_plan_id
from syncline.job.paths import check_paths, database_of
from syncline.job.planning import make_plan
from syncline.job.recording import record_network, record_plan
from syncline.job.side_files import write_side_files
from syncline.job.steps import derive_step, ingest_step
from syncline.job.stored import current_plan, stored_plan
from syncline.job.upgrading import restore_derived, restore_ingested
from syncline.settings.model import Settings
from syncline.settings.reading import Config, load_settings, plain
from syncline.store.connection import Row, Store
from syncline.store.opening import readable_store, transaction, writable_store
from syncline.store.stages import save_notes, save_stage, stage_notes

Flags = Mapping[str, Any]
_SHAPES_DERIVATION = ("dates", "all_days", "periods", "lock", "limits", "cost", "network", "demand", "search")


def ingest_stage(config: Config, flags: Flags) -> Row:
    settings = load_settings(config, flags)
    check_paths(settings)
    with writable_store(database_of(settings), settings.job.wait_s, create=True) as store:
        archive = open_feed(store, settings.feed, settings, remembers=True)
        notes = ingest_step(store, archive, settings)
        refuse_bad_rows(bad_rows(store))
        with transaction(store):
            keep_feed(store, archive)
            forget_feeds(store, archive.sha256)
            forget_plans(store, before=0, since=next_plan_id(store))
            save_stage(store, "ingested", notes)
        return _sizes(store, "ingested", "stops routes trips stop_times count_rows od_rows")


def derive_stage(config: Config, flags: Flags) -> Row:
    given = load_settings(config, flags)
    with writable_store(database_of(given), given.job.wait_s) as store:
        ingested = restore_ingested(store)
        store.warnings = list(ingested["warnings"])
        notes = derive_step(store, _inherited(ingested, config, flags), ingested)
        with transaction(store):
            record_network(store, notes)
            save_stage(store, "derived", notes)
        return _sizes(store, "derived", "runs lines connections batches limits")


def optimize_stage(config: Config, flags: Flags) -> Row:
    given = load_settings(config, flags)
    with writable_store(database_of(given), given.job.wait_s) as store:
        ingested, notes = restore_ingested(store), stage_notes(store, "derived")
        settings = _inherited(notes, config, flags)
        is_current = all(plain(settings)[name] == notes["settings"][name] for name in _SHAPES_DERIVATION)
        store.warnings = list((notes if is_current else ingested)["warnings"])
        notes = restore_derived(store, ingested) if is_current else derive_step(store, settings, ingested)
        plan, summary = make_plan(store, settings, notes)
        with transaction(store):
            notes["plans"].append(record_plan(store, plan, summary, settings, notes))
            (save_notes if is_current else save_stage)(store, "derived", notes)
        return {"status": "planned", **summary}


def export_stage(config: Config, flags: Flags, plan_id: int | None) -> Row:
    given = load_settings(config, flags)
    with writable_store(database_of(given), given.job.wait_s) as store, journalled(store) as job:
        plan = stored_plan(store, plan_id)
        settings = replace(_inherited(plan, config, flags), report=None)
        if settings.out is None:
            raise InputError("name the adjusted zip with --out")
        check_paths(settings)
        job.plan_id, summary = plan["plan_id"], export_plan(store, plan, settings.out, settings)
        write_side_files(store, plan, settings)
        return {"status": "written", **summary, "out": str(settings.out), "db": str(database_of(given))}


def report_stage(config: Config, flags: Flags) -> Path:
    given = load_settings(config, flags)
    path = given.report or database_of(given).with_suffix(".html")
    with readable_store(database_of(given), given.job.wait_s) as store:
        plan = current_plan(store)
        check_paths(
            settings := replace(load_settings(plan["settings"]), db=database_of(given), report=path, changes=None)
        )
        write_side_files(store, plan, settings)
    return path


def _inherited(notes: Row, config: Config, flags: Flags) -> Settings:
    """What is written, and what is run, is never inherited: a database from elsewhere must not decide those."""
    stored = load_settings(notes["settings"])
    base = replace(stored, out=None, report=None, changes=None, job=replace(stored.job, validator=()))
    settings = load_settings(config, flags, base)
    # The demand was read by ingest, whatever is named now.
    return replace(settings, feed=stored.feed, counts=stored.counts, od=stored.od, stations=stored.stations)


def _sizes(store: Store, schema: str, tables: str) -> Row:
    sizes = {table: store.value(f"select count(*) from {schema}.{table}") for table in tables.split()}
    return {**sizes, "warnings": store.warnings}
