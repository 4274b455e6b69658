"""Some of a plan's proposals, as a plan of their own."""

from syncline.basics.dates import Span
from syncline.basics.errors import CheckError, InputError, listing
from syncline.basics.names import numbers_in
from syncline.commands.blocks import with_new_blocks
from syncline.commands.drafting.base import Base
from syncline.commands.drafting.published import remember_published
from syncline.commands.optimize import Chosen, check_span, outcome_of, store_plan
from syncline.commands.writing import harms
from syncline.model.edits import Planned
from syncline.record.plan import Outcome
from syncline.store.connection import Row, Store
from syncline.store.plans import newest_plan_id, stored_plan

_INHERITED = ("solver", "is_edited", "by_hand", "service")


def offering_plan(store: Store, plan_id: int | None) -> Row:
    """Unless a plan is named, numbers are those of the latest search, whatever was adopted from it since."""
    plan = stored_plan(store, plan_id or newest_plan_id(store))
    adopted = plan["summary"].get("adopted")
    if plan_id is None and adopted and adopted["plan_id"] in store.column("store/plan_ids"):
        plan = offered if (offered := stored_plan(store, adopted["plan_id"]))["input_id"] == plan["input_id"] else plan
    if "proposals" not in plan["summary"]:
        raise InputError(f"plan {plan['plan_id']} was made before there were proposals; run `syncline optimize` first")
    return plan


def adopt(base: Base, plan: Row, planned: list[Planned], only: str | None, span: Span) -> tuple[Row, Outcome]:
    """Returns the new plan. Without `only`, it has all proposals."""
    store = base.store
    summary = plan["summary"]
    if plan["input_id"] is None:
        raise InputError(f"the demand of plan {plan['plan_id']} is no longer kept; run `syncline optimize` first")
    chosen = [row["proposal"] for row in summary["proposals"]] if only is None else _numbers(only, plan)
    check_span(base.today.feed.calendar, span)
    rows = [row for row in summary["proposals"] if row["proposal"] in chosen]
    planned = [each for each in planned if each.proposal in (None, *chosen)]
    inherited = {name: summary[name] for name in _INHERITED if name in summary}
    if "blocks" in summary:  # They were made for the shifts of all proposals.
        planned, inherited["blocks"] = with_new_blocks(base, planned, span, summary["blocks"]["writes_frequencies"])
    outcome = outcome_of(base, planned, span)
    outcome = outcome._replace(proposals=lambda: rows)
    faults = [each.fault(outcome.schedule)._asdict() for each in outcome.broken if each.is_refused]
    if outcome.schedule.retimed and not summary.get("is_edited"):
        pass  # New running times are held to rules of their own, and may well cost riders something.
    elif not summary.get("is_edited") and (worse := harms(base, base.objective, outcome.after)):
        heading = f"the proposals {only} alone would leave riders worse off, so the old output stays:"
        raise CheckError(listing(heading, [fault.detail for fault in worse]))
    elif new := [f"{each['rule']}: {each['detail']}" for each in faults if each not in summary.get("accepted", [])]:
        raise CheckError(listing(f"the proposals {only} alone would break rules, so the old output stays:", new))
    origin = {
        **inherited,
        "started_from_plan": plan["plan_id"],
        "adopted": {"plan_id": plan["plan_id"], "proposals": chosen},
        "accepted": faults,
    }
    same = {name: plan[name] for name in ("settings_sha256", "derive_s", "optimize_s", "clock_limited")}
    stored = store_plan(base, base.source, Chosen(origin, outcome, same))
    remember_published(store, stored["plan_id"], outcome.schedule, outcome.planned)
    return stored_plan(store), outcome


def _numbers(only: str, plan: Row) -> list[int]:
    offered = {row["proposal"] for row in plan["summary"]["proposals"]}
    chosen = set(numbers_in(only))
    if unknown := sorted(chosen - offered):
        raise InputError(
            f"only: plan {plan['plan_id']} has no proposal {unknown[0]}; "
            f"it has {', '.join(map(str, sorted(offered))) or 'none'}"
        )
    return sorted(chosen)
