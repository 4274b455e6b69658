"""Plans as the database keeps them."""

import json

from syncline.errors import InputError
from syncline.store.connection import Row, Store
from syncline.store.inputs import forget_inputs
from syncline.store.schema import PLAN_TABLES


def next_plan_id(store: Store) -> int:
    return max(store.column("store/plan_ids"), default=0) + 1


def stored_plan(store: Store, plan_id: int | None = None) -> Row:
    """The latest, unless a number is given."""
    kept = store.column("store/plan_ids")
    if not kept:
        raise InputError("the database holds no plan yet; run `syncline optimize` first")
    if plan_id is not None and plan_id not in kept:
        raise InputError(f"there is no plan {plan_id}; the database keeps plans {kept[0]} to {kept[-1]}")
    (plan,) = store.rows("store/plan", plan_id=plan_id or kept[-1])
    return {**plan, "settings": json.loads(plan["settings"]), "summary": json.loads(plan["summary"])}


def forget_plans(store: Store, before: int, since: int) -> None:
    """Removes the plans that are numbered below `before`, and whatever was derived for numbers from `since` on."""
    outside = f"where plan_id < {before:d} or plan_id >= {since:d}"
    if store.connection.execute(f"from syncline.line_routes {outside} limit 1").fetchall():
        store.connection.execute("".join(f"delete from syncline.{table} {outside};" for table in PLAN_TABLES))
    forget_inputs(store)
