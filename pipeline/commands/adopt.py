"""Some of a plan's proposals, as a plan of their own."""

import numpy as np

from syncline.basics.errors import CheckError, InputError, listing
from syncline.basics.names import numbers_in
from syncline.commands.approved import remember_approved
from syncline.commands.optimize import Chosen, store_plan
from syncline.commands.reopening import stored_shifts
from syncline.evaluate.objective import Objective
from syncline.model.solution import Solution
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, Store
from syncline.store.inputs import kept_input
from syncline.store.plans import newest_plan_id, stored_plan


def offering_plan(store: Store, plan_id: int | None) -> Row:
    """Unless a plan is named, numbers are those of the latest search, whatever was adopted from it since."""
    plan = stored_plan(store, plan_id or newest_plan_id(store))
    adopted = plan["summary"].get("adopted")
    if plan_id is None and adopted and adopted["plan_id"] in store.column("store/plan_ids"):
        plan = offered if (offered := stored_plan(store, adopted["plan_id"]))["input_id"] == plan["input_id"] else plan
    if "proposals" not in plan["summary"]:
        raise InputError(f"plan {plan['plan_id']} was made before there were proposals; run `syncline optimize` first")
    return plan


def adopt(store: Store, plan: Row, objective: Objective, only: str) -> Row:
    """Returns the new plan."""
    summary, found = plan["summary"], store.arrays("record/proposal_sections", plan_id=plan["plan_id"])
    chosen, numbers = _numbers(only, plan), objective.score.problem.no_shifts()
    numbers[found["section"]] = found["proposal"] * np.isin(found["proposal"], chosen)
    score = objective.score(np.where(numbers > 0, stored_shifts(store, plan), 0))
    if harms := [f"on {summary['dates'][each.day]}, {each.detail}" for each in objective.breaches(score)]:
        raise CheckError(
            listing(f"the proposals {only} alone would leave riders worse off, so the old output stays:", harms)
        )
    basis = {
        **summary,
        "started_from_plan": plan["plan_id"],
        "adopted": {"plan_id": plan["plan_id"], "proposals": chosen},
    }
    steps = ((0.0, objective.stated(objective.score.input)), (0.0, objective.stated(score)))
    solution = Solution(score.shifts, steps=steps, is_clock_limited=plan["clock_limited"], proposals=numbers)
    same = {name: plan[name] for name in ("settings_sha256", "derive_s", "optimize_s")}
    source, settings = kept_input(store, plan["input_id"]), load_settings(plan["settings"])
    stored = store_plan(store, source, Chosen(basis, solution, objective, same), settings)
    remember_approved(store, stored["plan_id"])
    return stored_plan(store)


def _numbers(only: str, plan: Row) -> list[int]:
    offered, chosen = {row["proposal"] for row in plan["summary"]["proposals"]}, set(numbers_in(only))
    if unknown := sorted(chosen - offered):
        raise InputError(
            f"only: plan {plan['plan_id']} has no proposal {unknown[0]}; "
            f"it has {', '.join(map(str, sorted(offered))) or 'none'}"
        )
    return sorted(chosen)
