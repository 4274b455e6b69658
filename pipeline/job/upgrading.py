"""Working tables that an earlier format left are made afresh from the kept feed when they are needed."""

from syncline.ingest.feed import ingest_feed
from syncline.job.feeds import kept_feed
from syncline.job.steps import derive_step
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, Store
from syncline.store.schema import format_version
from syncline.store.stages import restore_stage, stage_notes


def is_current(notes: Row) -> bool:
    return notes.get("format") == format_version()


def restore_ingested(store: Store) -> Row:
    if is_current(notes := stage_notes(store, "ingested")):
        return restore_stage(store, "ingested")
    ingest_feed(store, kept_feed(store, notes["feed_sha256"], notes["feed"], load_settings(notes["settings"])))
    for table in ("station_codes", "count_rows", "od_rows"):
        store.execute(f"create table ingested.{table} as from syncline.ingested.{table}")
    return notes


def restore_derived(store: Store, ingested: Row) -> Row:
    if is_current(notes := stage_notes(store, "derived")):
        return restore_stage(store, "derived")
    return {**derive_step(store, load_settings(notes["settings"]), ingested), "format": None, "plans": notes["plans"]}
