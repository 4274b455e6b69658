"""Writing a plan's files: aside at first, to be read back and checked before they replace anything."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.errors import CheckError, Fault, InputError, listing
from syncline.basics.files import replacing
from syncline.basics.log import log
from syncline.commands.adopt import adopt, offering_plan
from syncline.commands.check import broken_rules
from syncline.commands.reopening import reopen, stored_shifts
from syncline.commands.report import write_side_files
from syncline.evaluate.figures import compared, figures
from syncline.evaluate.objective import Objective
from syncline.export.reading_back import read_back
from syncline.export.validator import validate
from syncline.export.writing import write_feed
from syncline.gtfs.archive import Archive
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, database_of
from syncline.settings.reading import Config, inherited, load_settings
from syncline.store.connection import Row, Store
from syncline.store.inputs import kept_input
from syncline.store.journal import journalled
from syncline.store.opening import transaction, writable_store
from syncline.store.outputs import Output
from syncline.store.plans import newest_plan_id, stored_plan
from syncline.version import VERSION

OLDER_FEED = (
    "plan {} was made from an older feed than the latest, so its proposals would bring back that feed's trips and "
    "times; choose from the latest report, or add --rollback if that is meant"
)


def export_command(
    config: Config, flags: Mapping[str, Any], plan_id: int | None, only: str | None = None, rollback: bool = False
) -> Row:
    given = load_settings(config, flags)
    if given.out is None:
        raise InputError("name the adjusted zip with --out")
    if rollback and plan_id is None:
        raise InputError("a rollback goes back to a kept plan; name it with --plan")
    out, db = given.out, database_of(given)
    with writable_store(db, given.job.wait_s) as store, journalled(store) as job:
        output = Output(store, db, out)
        is_published, newest = output.belongs_to_a_job, newest_plan_id(store)
        if only is None:
            plan = stored_plan(store, plan_id or newest_plan_id(store, with_trials=not is_published))
            rollback |= plan["plan_id"] != newest and (not plan["is_trial"] or has_older_feed(store, plan))
        else:
            plan = offering_plan(store, plan_id)
            if has_older_feed(store, plan) and not rollback:
                raise InputError(OLDER_FEED.format(plan["plan_id"]))
        check_paths(settings := replace(inherited(plan["settings"], config, flags), report=None))
        with replacing(settings.changes, out) as staged:
            archive, objective = reopen(store, plan)
            with transaction(store):
                if only is not None and objective:
                    plan = adopt(store, plan, objective, only)
                    if not is_published:
                        store.query("store/note_trial", plan_id=plan["plan_id"])
                summary = export_plan(store, plan, archive, objective, staged[out], settings)
                write_side_files(store, plan, archive, objective, settings, staged)
                output.note(plan["plan_id"], rollback)
        job.plan_id = plan["plan_id"]
        return {"status": "written", **summary, "out": str(out), "db": str(db)}


def has_older_feed(store: Store, plan: Row) -> bool:
    return kept_input(store).feed_content_sha256 != plan["feed_content_sha256"]


class Written(NamedTuple):
    """A staged feed, with what reading it back found."""

    feed: Archive
    shifts: Ints
    faults: list[Fault]


def write_staged(store: Store, original: Archive, shifts: Ints, holds: bool, path: Path) -> Written:
    log.info("Writing the feed and reading it back")
    write_feed(store, original, shifts, path)
    written = Archive(path, "the written feed", replace(original.limits, max_unpacked_mb=math.inf))
    return Written(written, *read_back(store, original, written, holds)[:2])


def export_plan(
    store: Store, plan: Row, original: Archive, objective: Objective | None, path: Path, settings: Settings
) -> Row:
    with store.fork() as other:
        written = write_staged(other, original, stored_shifts(store, plan), plan["settings"].get("holds", False), path)
    return approve(store, plan, written, objective, settings)


def approve(store: Store, plan: Row, staged: Written, objective: Objective | None, settings: Settings) -> Row:
    """Returns the plan's summary. A plan of another version was held to that version's rules and costs."""
    (written, shifts, faults), planned, summary = staged, stored_shifts(store, plan), plan["summary"]
    if not np.array_equal(shifts, planned):
        faults.append(Fault("plan", "the trips in the feed are not where the plan has them"))
    elif objective and plan["version"] == VERSION:
        score, broken = broken_rules(store, objective, shifts)
        journeys = compared(score) if score else None
        found = (figures(score) if score else {}) | (journeys.weighted_figures() if journeys else {})
        faults += [fault for fault in broken if fault._asdict() not in summary.get("accepted", [])]
        faults += _broken_promises(found, {**summary["after"], **(summary["journeys"] or {})})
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
