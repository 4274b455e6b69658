"""Plans as the database keeps them."""

import json

from syncline.errors import InputError
from syncline.ingest.archive import Archive
from syncline.store.connection import Row, Store, as_rows
from syncline.store.stages import stage_notes


def last_plan(store: Store) -> Row | None:
    plan_id = store.value("select max(plan_id) from syncline.plans")
    return stored_plan(store, plan_id) if plan_id else None


def stored_plan(store: Store, plan_id: int | None) -> Row:
    """The latest, unless a number is given."""
    kept = [number for (number,) in store.execute("select plan_id from syncline.plans order by 1").fetchall()]
    if not kept:
        raise InputError("the database holds no plan yet; run `syncline optimize` first")
    if plan_id is not None and plan_id not in kept:
        raise InputError(f"there is no plan {plan_id}; the database keeps plans {kept[0]} to {kept[-1]}")
    (plan,) = as_rows(store.execute("from syncline.plans where plan_id = ?", plan_id or kept[-1]))
    return {**plan, "settings": json.loads(plan["settings"]), "summary": json.loads(plan["summary"])}


def has_its_working_tables(store: Store, plan: Row) -> bool:
    """They are kept only for the plans of the latest derivation."""
    try:
        return plan["plan_id"] in stage_notes(store, "derived")["plans"]
    except InputError:
        return False


def current_plan(store: Store) -> Row:
    plan = stored_plan(store, None)
    if not has_its_working_tables(store, plan):
        raise InputError("the feed was ingested or derived again after the last plan; run `syncline optimize` first")
    return plan


def record_output(store: Store, plan_id: int, summary: Row, output: Archive) -> None:
    update = "update syncline.plans set output_sha256 = ?, output_content_sha256 = ?, summary = ? where plan_id = ?"
    store.execute(update, output.sha256, output.content_sha256, json.dumps(summary), plan_id)
