"""Writing a kept plan's files again, or those of some of its proposals."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from syncline.basics.errors import InputError
from syncline.basics.files import replacing
from syncline.commands.adopt import adopt, offering_plan
from syncline.commands.optimize import outcome_of
from syncline.commands.reopening import reopen
from syncline.commands.report import write_side_files
from syncline.commands.writing import export_plan
from syncline.settings.paths import check_paths, database_of
from syncline.settings.reading import Config, inherited, load_settings
from syncline.store.connection import Row, Store
from syncline.store.inputs import kept_input
from syncline.store.journal import journalled
from syncline.store.opening import transaction, writable_store
from syncline.store.outputs import Output
from syncline.store.plans import newest_plan_id, stored_plan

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
    out = given.out
    db = database_of(given)
    with writable_store(db, given.job.wait_s) as store, journalled(store) as job:
        output = Output(store, db, out)
        is_published = output.belongs_to_a_job
        newest = newest_plan_id(store)
        if only is None:
            plan = stored_plan(store, plan_id or newest_plan_id(store, with_trials=not is_published))
            rollback |= plan["plan_id"] != newest and (not plan["is_trial"] or has_older_feed(store, plan))
        else:
            plan = offering_plan(store, plan_id)
            if has_older_feed(store, plan) and not rollback:
                raise InputError(OLDER_FEED.format(plan["plan_id"]))
        check_paths(settings := replace(inherited(plan["settings"], config, flags), report=None))
        with replacing(settings.changes, out) as staged:
            base, planned = reopen(store, plan)
            with transaction(store):
                # The same proposals on other dates are another plan too.
                if only is not None or settings.span != base.settings.span:
                    plan, outcome = adopt(base, plan, planned, only, settings.span)
                    if not is_published:
                        store.query("store/note_trial", plan_id=plan["plan_id"])
                else:
                    outcome = outcome_of(base, planned, settings.span)
                summary = export_plan(base, plan, outcome, staged[out], settings)
                write_side_files(base, plan, outcome, settings, staged)
                output.note(plan["plan_id"], rollback)
        job.plan_id = plan["plan_id"]
        return {"status": "written", **summary, "out": str(out), "db": str(db)}


def has_older_feed(store: Store, plan: Row) -> bool:
    return kept_input(store).feed_content_sha256 != plan["feed_content_sha256"]
