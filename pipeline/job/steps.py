"""The first two stages, each adding to the notes that later stages and the plan need."""

import time
from typing import Any

from syncline.derive.stage import derive
from syncline.ingest.archive import Archive
from syncline.ingest.stage import ingest
from syncline.job.identity import expiry_warning, input_notes
from syncline.settings.model import Settings
from syncline.settings.reading import plain
from syncline.store.connection import Store
from syncline.store.schema import format_version


def ingest_step(store: Store, archive: Archive, settings: Settings) -> dict[str, Any]:
    started = time.monotonic()
    ingest(store, archive, settings)
    notes = input_notes(archive, settings)
    moved_by = "select max(plan_id) from syncline.plans where output_content_sha256 = ? and runs_moved > 0"
    if plan_id := store.value(moved_by, archive.content_sha256):
        store.warn(f"the input is the output of plan {plan_id}, so shifts would pile up; give the agency's own feed")
    end_date = store.value("select end_date from ingested.feed_info")
    for warning in expiry_warning(end_date, settings):
        store.warn(warning)
    notes.update(feed_end_date=end_date and str(end_date), ingest_s=time.monotonic() - started)
    return {**notes, "format": format_version(), "settings": plain(settings), "warnings": list(store.warnings)}


def derive_step(store: Store, settings: Settings, ingested: dict[str, Any]) -> dict[str, Any]:
    started = time.monotonic()
    notes = {**ingested, **derive(store, settings), "derive_s": time.monotonic() - started}
    return {
        **notes,
        "format": format_version(),
        "settings": plain(settings),
        "warnings": list(store.warnings),
        "plans": [],
    }
