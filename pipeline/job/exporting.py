"""The export stage: write a draft, read it back, check it, and only then let it replace the old feed."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from syncline.derive.stage import derive_runs
from syncline.errors import CheckError, Fault, InputError, listing
from syncline.export.publishing import replacing, validate
from syncline.export.reading_back import read_back
from syncline.export.writing import write_feed
from syncline.ingest.archive import Archive
from syncline.ingest.feed import ingest_feed, load_text
from syncline.job.checking import broken_rules
from syncline.job.feeds import kept_feed
from syncline.job.figures import figures
from syncline.job.problem import load_problem
from syncline.job.stored import has_its_working_tables, record_output
from syncline.job.upgrading import is_current
from syncline.optimize.guard import Guard
from syncline.settings.model import Settings
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, Store, log
from syncline.store.stages import restore_stage, stage_notes


def write_checked(store: Store, original: Archive, draft: Path, guard: Guard | None, promised: Row) -> Archive:
    """Writes `run_shifts`. With a guard, the feed must also keep the limits and have the promised costs."""
    log.info("Writing the feed and reading it back")
    write_feed(store, original, draft)
    written = Archive(draft, "the written feed", replace(original.limits, max_unpacked_mb=math.inf))
    shifts, faults = read_back(store, original, written)
    planned = store.execute("select run, shift_s from run_shifts order by run").fetchnumpy()
    if not (
        np.array_equal(np.flatnonzero(shifts), planned["run"])
        and np.array_equal(shifts[shifts != 0], planned["shift_s"])
    ):
        faults.append(Fault("plan", "the runs in the feed are not where the plan has them"))
    elif guard:
        outcome, broken = broken_rules(store, guard, shifts)
        faults += broken
        found = figures(outcome, guard.problem.batches.in_period) if outcome else promised
        faults += [
            Fault("promise", f"its {name} is {found[name]:.2f}, and the plan's {promised[name]:.2f}")
            for name in found
            if not math.isclose(found[name], promised[name], rel_tol=1e-6, abs_tol=1e-6)
        ]
    if faults:
        places = [f"{fault.rule}: {fault.detail}" for fault in faults]
        raise CheckError(listing("the written feed failed its check, and the old output stays:", places, most=20))
    return written


def export_plan(store: Store, plan: Row, out: Path, settings: Settings) -> Row:
    """Any kept plan, from the database alone. An older one was checked when it was first exported."""
    made_with, summary = load_settings(plan["settings"]), plan["summary"]
    original = kept_feed(store, plan["feed_sha256"], plan["feed"], made_with)
    is_latest = has_its_working_tables(store, plan)
    if is_latest and is_current(stage_notes(store, "derived")):
        restore_stage(store, "ingested")
        restore_stage(store, "derived")
        load_text(store, original, "stop_times")
        guard = Guard(load_problem(store, made_with), made_with)
    elif plan["output_sha256"] or is_latest:
        ingest_feed(store, original)
        derive_runs(store, made_with)
        guard = None
    else:
        raise InputError(f"plan {plan['plan_id']} was never exported, and the tables to check it against are gone")
    store.run("export/stored_shifts", plan_id=plan["plan_id"])
    with replacing(out) as draft:
        written = write_checked(store, original, draft, guard, summary["after"])
        if plan["output_content_sha256"] not in (None, written.content_sha256):
            raise CheckError(
                f"plan {plan['plan_id']} no longer gives the files that it gave at first; the old output stays"
            )
        validate(draft, settings)
        summary["warnings"] = list(dict.fromkeys([*summary["warnings"], *store.warnings]))
        record_output(store, plan["plan_id"], summary, written)
    return summary
