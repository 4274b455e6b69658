"""From derived tables to a plan and its summary."""

import time
from typing import Any

import numpy as np

from syncline.arrays import Ints
from syncline.job.explaining import binding_rows
from syncline.job.figures import basis, figures, stranded
from syncline.job.problem import load_problem
from syncline.optimize.cost import EVERY
from syncline.optimize.stage import Plan, optimize
from syncline.settings.model import Settings
from syncline.store.connection import Store, log, sql_text

Notes = dict[str, Any]


def make_plan(
    store: Store, settings: Settings, notes: Notes, earlier_plan: int | None = None
) -> tuple[Plan, dict[str, Any]]:
    """Leaves the shifts in the temporary table `run_shifts`."""
    started, problem = time.monotonic(), load_problem(store, settings)
    log.info("Choosing shifts for %s batches", f"{problem.batches.in_period.sum():,}")
    if not problem.batches.in_period.any():
        store.warn("nobody changes lines in the chosen hours, so there is nothing to gain")
    earlier = None
    if earlier_plan:
        found, earlier = store.arrays("record/earlier_shifts", plan_id=earlier_plan), problem.no_shifts()
        earlier[found["run"]] = found["shift_s"]
    plan = optimize(problem, settings, earlier)
    for warning in plan.warnings:
        store.warn(warning)
    lay_out(store, plan)
    if uncounted := store.value(sql_text("record/uncounted_runs")):
        store.warn(f"{uncounted:,} runs move in hours that have no counts, where the effect on transfers is unknown")
    notes["optimize_s"] = time.monotonic() - started
    return plan, _summary(store, plan, settings, notes, earlier_plan if plan.used_earlier_plan else None)


def lay_out(store: Store, plan: Plan) -> None:
    """As the temporary tables `run_shifts`, `line_offsets` and `binding_limits`."""
    set_shifts(store, plan.guard.base.shifts)
    store.run("load/numbers", "record/line_offsets", "record/binding_limits")
    store.insert_rows("binding_limits", binding_rows(store, plan))


def set_shifts(store: Store, shifts: Ints) -> None:
    store.execute("create or replace temp table run_shifts (run integer, shift_s integer)")
    store.insert("run_shifts", {"run": np.flatnonzero(shifts), "shift_s": shifts[shifts != 0]})


def _summary(store: Store, plan: Plan, settings: Settings, notes: Notes, earlier_plan: int | None) -> dict[str, Any]:
    guard = plan.guard
    timetables = {"before": guard.input, "after": guard.base}
    summary = {
        **basis(store),
        "demand": notes["demand"],
        "ridership": notes["ridership"],
        "pulses": notes["pulses"],
        "move": settings.move,
        "solver": settings.solver if settings.move == "lines" else "annealing",
        **{name: figures(outcome, guard.problem.batches.in_period) for name, outcome in timetables.items()},
        "all_hours": {name: figures(outcome, EVERY) for name, outcome in timetables.items()},
        "runs_moved": int(np.count_nonzero(guard.base.shifts)),
        "stranded": stranded(guard.base),
        "proven_optimal": plan.proof.is_optimal,
        "gap_percent": plan.proof.gap_percent,
        "solutions": plan.proof.solutions,
        "clock_limited": plan.progress.was_cut_short,
        "started_from_plan": earlier_plan,
    }
    summary["lines"] = store.rows("record/line_summaries")
    return summary
