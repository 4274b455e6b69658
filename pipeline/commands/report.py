"""The report and the list of moved runs, which are made from a stored plan."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from syncline.basics.files import Drafts, replacing
from syncline.basics.log import log
from syncline.commands.reopening import reopen_scored, stored_shifts
from syncline.evaluate.objective import Objective
from syncline.export.changes import write_changes
from syncline.gtfs.archive import Archive
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, database_of
from syncline.settings.reading import Config, load_settings
from syncline.store.connection import Row, Store
from syncline.store.opening import readable_store
from syncline.store.plans import stored_plan


def report_command(config: Config, flags: Mapping[str, Any], plan_id: int | None) -> Path:
    db = database_of(given := load_settings(config, flags))
    path = given.report or db.with_suffix(".html")
    with readable_store(db, given.job.wait_s) as store:
        plan = stored_plan(store, plan_id)
        check_paths(settings := replace(load_settings(plan["settings"]), db=db, report=path, changes=None))
        with replacing(path) as drafts:
            write_side_files(store, plan, *reopen_scored(store, plan), settings, drafts)
    return path


def write_side_files(
    store: Store, plan: Row, archive: Archive, objective: Objective | None, settings: Settings, drafts: Drafts
) -> None:
    if settings.changes:
        write_changes(store, plan["plan_id"], drafts[settings.changes])
    if settings.report and objective:
        from syncline.report.page import report_page  # Its libraries are slow to load.

        log.info("Writing the report")
        drafts[settings.report].write_bytes(
            report_page(store, plan, archive, objective.score(stored_shifts(store, plan))).encode()
        )
