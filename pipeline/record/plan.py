"""Writes a plan into the public tables. The caller holds the transaction, so it is stored whole or not at all."""

import json
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from syncline.basics.dates import Span
from syncline.basics.words import counted
from syncline.evaluate.comparison.trips import TripChanges, operating
from syncline.evaluate.figures import batch_columns, compared, figures, stranded
from syncline.evaluate.objective import Objective
from syncline.evaluate.reliability import reliability
from syncline.evaluate.rules.broken import Broken
from syncline.evaluate.rules.holds import holds_of
from syncline.evaluate.scoring import Score
from syncline.model.edits import Planned
from syncline.model.schedule import Schedule
from syncline.model.solution import Solution
from syncline.record.blocks import record_blocks
from syncline.record.comparison import record_riders
from syncline.record.edits import record_edits
from syncline.record.limits import binding_rows
from syncline.record.proposals import record_proposals
from syncline.record.span import span_summary
from syncline.record.track import record_single_track
from syncline.settings.identity import settings_sha256
from syncline.settings.model import Settings
from syncline.settings.reading import plain
from syncline.store.changes import given_changes
from syncline.store.connection import Row, Store
from syncline.store.inputs import Input
from syncline.store.journal import now
from syncline.store.plans import forget_plans, next_plan_id
from syncline.version import VERSION

MOST_PROGRESS_STEPS = 500
MOST_LINES_NAMED = 20
_FROM_INPUT = "input_id feed feed_sha256 feed_content_sha256 demand_sha256 feed_end_date ingest_s"
_FROM_SUMMARY = "plan_id demand move solver started_from_plan clock_limited proven_optimal gap_percent runs_moved"


def record_network(store: Store, basis: Row) -> int:
    """Under the number that the next plan will have, which is returned."""
    plan_id = next_plan_id(store)
    forget_plans(store, before=0, since=plan_id)
    store.run("record/network", plan_id=plan_id, demand=basis["demand"])
    if store.size("ingested.lateness_rows"):
        store.run("record/lateness")
    return plan_id


class Search(NamedTuple):
    """How a plan's shifts were found. Its objective has any running times that they rest on in it already."""

    objective: Objective
    solution: Solution


class Outcome(NamedTuple):
    """A plan that is not stored yet."""

    planned: list[Planned]
    schedule: Schedule
    span: Span
    after: Score
    proposals: Callable[[], list[Row]]  # Finding their reasons takes a while, in which the feed can be written.
    search: Search | None = None
    broken: Sequence[Broken] = ()


def record_results(store: Store, basis: Row, objective: Objective, outcome: Outcome, settings: Settings) -> Row:
    """Returns the part of the summary that comes from the outcome."""
    plan_id = record_network(store, basis)
    before = objective.score.input
    after = outcome.after
    schedule = outcome.schedule
    searched, solution = outcome.search or Search(
        objective, Solution(before.shifts, steps=((0.0, figures(after)["cost"]),))
    )
    found = searched.score(solution.shifts, near=searched.score.input)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(operating, before.problem.trips, after.trips)  # This fills the meter's cache on one core.
        proposals = outcome.proposals()
    record_proposals(store, plan_id, proposals)
    with given_changes(store, schedule):
        store.run("record/runs", "record/line_offsets", "record/last_connections")
        record_edits(store, plan_id, schedule, outcome.planned)
        patterns_lost = store.column("record/lost_patterns")
        if not after.costing.evaluator and (uncounted := store.value("record/uncounted_runs")):
            store.warn(
                f"the effect on transfers is unknown for {counted(uncounted, 'trip')} moved in hours that "
                "have no counts"
            )
    if patterns_lost:
        lines = ", ".join(patterns_lost[:MOST_LINES_NAMED]) + ", ..." * (len(patterns_lost) > MOST_LINES_NAMED)
        store.warn(f"times no longer repeat each hour on {lines}; --clock-face keeps that where trips only move")
    bindings = binding_rows(store, before.problem, solution.bindings)
    store.insert_rows("syncline.binding_limits", ({"plan_id": plan_id, **row} for row in bindings))
    for is_after, score in ((False, before), (True, after)):
        with store.given(scored=batch_columns(score)):
            store.run("record/batches", is_after=is_after)
    steps = np.array(solution.steps)
    seconds, costs = steps[np.unique(np.linspace(0, len(steps) - 1, MOST_PROGRESS_STEPS).astype(int))].T.copy()
    columns = {"plan_id": np.full(len(costs), plan_id), "step": np.arange(len(costs)), "seconds": seconds}
    store.insert("syncline.search_progress", {**columns, "best_cost": np.minimum.accumulate(costs)})
    if schedule.is_reblocked.any() or (schedule.block_id[schedule.is_added] != "").any() or "blocks" in basis:
        record_blocks(store, plan_id, before.trips, after.trips)
    comparison = record_comparison(store, before, after, schedule, plan_id, settings)
    return {
        "plan_id": plan_id,
        **comparison,
        **span_summary(store, schedule, outcome.span, outcome.broken, comparison, settings.cost_per_hour),
        "lateness": reliability(searched, found if outcome.search else after, is_vetted=solution.declined is not None),
        "all_hours": {"before": figures(before, all_hours=True), "after": figures(after, all_hours=True)},
        "runs_held": len({run for run, _, _ in holds_of(schedule)}),
        "stranded": stranded(after),
        "proven_optimal": solution.proof.is_optimal,
        "gap_percent": solution.proof.gap_percent,
        "solutions": solution.proof.solutions,
        "mean_cost": solution.proof.mean_cost,
        "clock_limited": basis.get("clock_limited", solution.is_clock_limited),
        "single_track": record_single_track(store, plan_id, searched, found),
        "proposals": proposals,
        "declined": solution.declined,
        "clock_face_lost": patterns_lost,
        "lines": store.rows("record/line_summaries", plan_id=plan_id),
    }


def record_comparison(
    store: Store, before: Score, after: Score, schedule: Schedule, plan_id: int | None, settings: Settings
) -> Row:
    """Returns its part of the summary. Without a plan, nothing is stored."""
    rules = settings.running_times
    found = compared(after)
    if found is None:
        riders: Row = {"journeys": None, "replayed": []}
    else:
        riders = found.summary(rules) if plan_id is None else record_riders(store, found, plan_id, rules=rules)
    trips = before.problem.trips, after.trips
    return {
        **riders,
        "trips": TripChanges(*trips).figures(),
        "operating": operating(*trips),
        "before": figures(before),
        "after": figures(after),
        "runs_moved": int(np.count_nonzero(schedule.is_moved)),
    }


def record_plan(store: Store, source: Input, summary: Row, settings: Settings, **more: object) -> None:
    row = {
        "created_at": now(),
        "version": VERSION,
        "settings_sha256": settings_sha256(settings),
        "service_dates": f"[{', '.join(summary['dates'])}]",
        "seed": settings.seed,
        "is_trial": False,
        "passengers": summary["before"]["passengers"],
        **{f"{name}_{when}": summary[when][name] for name in ("cost", "expected_cost") for when in ("before", "after")},
        **{name: getattr(source, name) for name in _FROM_INPUT.split()},
        **{name: summary[name] for name in _FROM_SUMMARY.split()},
        **more,
        "settings": json.dumps(plain(settings)),
        "summary": json.dumps(summary),
    }
    store.insert_rows("syncline.plans", [row])
    forget_plans(store, before=summary["plan_id"] - settings.job.keep_plans + 1, since=summary["plan_id"] + 1)
