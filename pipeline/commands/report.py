"""The report and the list of changes, which are made from a stored plan."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from syncline.basics.arrays import Ints
from syncline.basics.files import Staged, replacing, stand_in_for
from syncline.basics.log import log
from syncline.commands.reopening import reopen_scored, stored_shifts
from syncline.evaluate.objective import Objective
from syncline.export.changes import write_changes
from syncline.export.duties import moved_duties
from syncline.gtfs.archive import Archive
from syncline.report.headlines import headlines
from syncline.report.plan import plan_page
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
        with replacing(path) as staged:
            write_side_files(store, plan, *reopen_scored(store, plan), settings, staged)
    return path


def write_duties(store: Store, shifts: Ints, out: Path | None, staged: Staged) -> None:
    """Those that came apart from the feed go beside it, whenever it is written."""
    if out in staged and staged[out].stat().st_size:
        for name, data in moved_duties(store, shifts, in_feed=False).items():
            log.info("The duties with their new times go to %s", path := out.with_name(f"{out.stem}-{name}"))
            staged[path] = stand_in_for(path)
            staged[path].write_bytes(data)


def write_side_files(
    store: Store, plan: Row, archive: Archive, objective: Objective | None, settings: Settings, staged: Staged
) -> None:
    if objective:
        write_duties(store, stored_shifts(store, plan), settings.out, staged)
    if settings.changes:
        write_changes(store, plan, headlines(plan["summary"]) if objective else None, staged[settings.changes])
    if settings.report and objective:
        log.info("Writing the report")
        after = objective.score(stored_shifts(store, plan))
        staged[settings.report].write_bytes(plan_page(store, plan, archive, objective, after))
