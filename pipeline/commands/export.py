"""Writing a plan's files: drafts first, which are read back and checked before they replace anything."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from syncline.arrays import Ints
from syncline.commands.adopt import adopt, offering_plan
from syncline.commands.check import broken_rules
from syncline.commands.reopening import reopen, stored_shifts
from syncline.commands.report import write_side_files
from syncline.errors import CheckError, Fault, InputError, listing
from syncline.evaluate.figures import figures, journey_figures
from syncline.evaluate.objective import Objective
from syncline.export.reading_back import read_back
from syncline.export.validator import validate
from syncline.export.writing import write_feed
from syncline.files import replacing
from syncline.gtfs.archive import Archive
from syncline.log import log
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, database_of
from syncline.settings.reading import Config, inherited, load_settings
from syncline.store.connection import Row, Store
from syncline.store.journal import journalled
from syncline.store.opening import transaction, writable_store
from syncline.store.plans import stored_plan
from syncline.version import VERSION


def export_command(config: Config, flags: Mapping[str, Any], plan_id: int | None, only: str | None = None) -> Row:
    given = load_settings(config, flags)
    with writable_store(database_of(given), given.job.wait_s) as store, journalled(store) as job:
        plan = stored_plan(store, plan_id) if only is None else offering_plan(store, plan_id)
        settings = replace(inherited(plan["settings"], config, flags), report=None)
        if settings.out is None:
            raise InputError("name the adjusted zip with --out")
        check_paths(settings)
        with replacing(settings.changes, settings.out) as drafts:
            archive, objective = reopen(store, plan)
            with transaction(store):
                if only is not None and objective:
                    plan = adopt(store, plan, objective, only)
                summary = export_plan(store, plan, archive, objective, drafts[settings.out], settings)
                write_side_files(store, plan, archive, objective, settings, drafts)
                store.run("store/note_rollback", output=str(settings.out.resolve()), plan_id=plan["plan_id"])
        job.plan_id = plan["plan_id"]
        return {"status": "written", **summary, "out": str(settings.out), "db": str(database_of(given))}


class Written(NamedTuple):
    """A draft of the feed, with what reading it back found."""

    feed: Archive
    shifts: Ints
    faults: list[Fault]


def write_draft(store: Store, original: Archive, shifts: Ints, holds: bool, draft: Path) -> Written:
    log.info("Writing the feed and reading it back")
    write_feed(store, original, shifts, draft)
    written = Archive(draft, "the written feed", replace(original.limits, max_unpacked_mb=math.inf))
    return Written(written, *read_back(store, original, written, holds))


def export_plan(
    store: Store, plan: Row, original: Archive, objective: Objective | None, draft: Path, settings: Settings
) -> Row:
    with store.fork() as other:
        written = write_draft(other, original, stored_shifts(store, plan), plan["settings"].get("holds", False), draft)
    return approve(store, plan, written, objective, settings)


def approve(store: Store, plan: Row, draft: Written, objective: Objective | None, settings: Settings) -> Row:
    """Returns the plan's summary. A plan of another version was held to that version's rules and costs."""
    (written, shifts, faults), planned, summary = draft, stored_shifts(store, plan), plan["summary"]
    if not np.array_equal(shifts, planned):
        faults.append(Fault("plan", "the runs in the feed are not where the plan has them"))
    elif objective and plan["version"] == VERSION:
        score, broken = broken_rules(store, objective, shifts)
        found = {**figures(score), **(journey_figures(score) or {})} if score else {}
        faults += broken + _broken_promises(found, {**summary["after"], **(summary["journeys"] or {})})
    if faults:
        places = [f"{fault.rule}: {fault.detail}" for fault in faults]
        raise CheckError(listing("the written feed failed its check, and the old output stays:", places, most=20))
    if plan["output_content_sha256"] not in (None, written.content_sha256):
        raise CheckError(
            f"plan {plan['plan_id']} no longer gives the files that it gave at first; the old output stays"
        )
    validate(written.path, settings)
    summary["warnings"] = list(dict.fromkeys([*summary["warnings"], *store.warnings]))
    hashes = {"sha256": written.sha256, "content_sha256": written.content_sha256}
    store.query("store/note_output", **hashes, summary=json.dumps(summary), plan_id=plan["plan_id"])
    return summary


def _broken_promises(found: Row, promised: Row) -> list[Fault]:
    return [
        Fault("promise", f"its {name} is {found[name]:.2f}, and the plan's {promised[name]:.2f}")
        for name in found
        if not math.isclose(found[name], promised[name], rel_tol=1e-6, abs_tol=1e-6)
    ]
