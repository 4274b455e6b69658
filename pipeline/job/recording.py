"""Writes a plan into the public tables. The caller holds the transaction, so it is stored whole or not at all."""

import json
from typing import Any

import numpy as np

from syncline.job.figures import batch_columns
from syncline.job.identity import settings_sha256
from syncline.job.journal import forget_feeds, forget_plans, next_plan_id, now
from syncline.job.planning import lay_out
from syncline.optimize.stage import Plan
from syncline.settings.model import Settings
from syncline.settings.reading import plain
from syncline.store.connection import Store
from syncline.version import VERSION

MOST_PROGRESS_STEPS = 500
_FROM_NOTES = "feed feed_sha256 feed_content_sha256 demand_sha256 feed_end_date demand ingest_s derive_s optimize_s"
_FROM_SUMMARY = "move solver started_from_plan clock_limited proven_optimal gap_percent runs_moved"


def record_network(store: Store, notes: dict[str, Any]) -> int:
    """Under the number that the next plan will have, which is returned."""
    plan_id = next_plan_id(store)
    forget_plans(store, before=0, since=plan_id)
    store.run("record/network", plan_id=plan_id, demand=notes["demand"])
    return plan_id


def record_plan(store: Store, plan: Plan, summary: dict[str, Any], settings: Settings, notes: dict[str, Any]) -> int:
    plan_id = summary["plan_id"] = record_network(store, notes)
    summary["warnings"] = list(store.warnings)
    lay_out(store, plan)
    store.run("record/shifts", "record/runs")
    for table in ("line_offsets", "binding_limits"):
        store.execute(f"insert into syncline.{table} by name select ? as plan_id, * from temp.{table}", plan_id)
    for is_after, outcome in enumerate((plan.guard.input, plan.guard.base)):
        store.connection.register("scored", batch_columns(outcome))
        store.run("record/batches", is_after=bool(is_after))
    steps = np.array(plan.progress.steps)
    seconds, costs = steps[np.unique(np.linspace(0, len(steps) - 1, MOST_PROGRESS_STEPS).astype(int))].T.copy()
    columns = {"plan_id": np.full(len(costs), plan_id), "step": np.arange(len(costs)), "seconds": seconds}
    store.insert("syncline.search_progress", {**columns, "best_cost": np.minimum.accumulate(costs)})
    row = {
        "plan_id": plan_id,
        "created_at": now(),
        "version": VERSION,
        "settings_sha256": settings_sha256(settings),
        "service_dates": f"[{', '.join(summary['dates'])}]",
        "seed": settings.seed,
        "passengers": summary["before"]["passengers"],
        **{f"{name}_{when}": summary[when][name] for name in ("cost", "expected_cost") for when in ("before", "after")},
        **{name: notes[name] for name in _FROM_NOTES.split()},
        **{name: summary[name] for name in _FROM_SUMMARY.split()},
        "settings": json.dumps(plain(settings)),
        "summary": json.dumps(summary),
    }
    store.insert_rows("syncline.plans", [row])
    forget_plans(store, before=plan_id - settings.job.keep_plans + 1, since=plan_id + 1)
    forget_feeds(store, notes["feed_sha256"])
    return plan_id
