"""Plans and comparisons as the database keeps them."""

import json

from syncline.basics.errors import InputError
from syncline.store.connection import Row, Store
from syncline.store.inputs import forget_inputs
from syncline.store.schema import COMPARED_TABLES, COMPARISON_TABLES, PLAN_TABLES


def next_plan_id(store: Store) -> int:
    return max(store.column("store/plan_ids"), default=0) + 1


def newest_plan_id(store: Store, with_trials: bool = False) -> int | None:
    """The last plan for the last feed that was read. A later one may be a choice from an older feed's proposals."""
    return store.value("store/newest_plan", with_trials=with_trials)


def stored_plan(store: Store, plan_id: int | None = None) -> Row:
    """The latest, unless a number is given."""
    kept = store.column("store/plan_ids")
    if not kept:
        raise InputError("the database holds no plan yet; run `syncline optimize` first")
    if plan_id is not None and plan_id not in kept:
        listed = f"{kept[0]} to {kept[-1]}" if kept[-1] - kept[0] < len(kept) else ", ".join(map(str, kept))
        raise InputError(f"there is no plan {plan_id}; the database keeps plans {listed}")
    (plan,) = store.rows("store/plan", plan_id=plan_id or kept[-1])
    return {**plan, "settings": json.loads(plan["settings"]), "summary": json.loads(plan["summary"])}


def forget_plans(store: Store, before: int, since: int) -> None:
    """Removes the plans that are numbered below `before`, and whatever was derived for numbers from `since` on.

    The plan that the latest job published stays, however many trials come after it.
    """
    published = store.value("store/latest_jobs_plan") or 0
    outside = f"where (plan_id < {before:d} and plan_id <> {published:d}) or plan_id >= {since:d}"
    if store.connection.execute(f"from syncline.line_routes {outside} limit 1").fetchall():
        store.connection.execute("".join(f"delete from syncline.{table} {outside};" for table in PLAN_TABLES))
    forget_inputs(store)


def start_comparison(store: Store, kept: int) -> int:
    """Returns its number. Only so many are kept."""
    number = store.value("store/next_comparison_id")
    tables = [*COMPARISON_TABLES, *COMPARED_TABLES]
    store.connection.execute(
        "".join(f"delete from syncline.{t} where comparison_id <= {number - kept:d};" for t in tables)
    )
    return number
