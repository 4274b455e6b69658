"""The report of a plan."""

import shlex
from pathlib import Path

import numpy as np

from syncline.basics.words import busiest_hour
from syncline.evaluate.objective import Objective
from syncline.evaluate.proposals.choices import tested_choices
from syncline.evaluate.scoring import Score
from syncline.gtfs.archive import Archive
from syncline.report.comparison import riders_view
from syncline.report.headlines import headlines, plan_heading
from syncline.report.network import NetworkView, as_changes
from syncline.report.page import feed_name, page
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, Store
from syncline.store.trips import edits_of

_OF_TRANSFERS = ("stations", "connections", "waits", "hours", "lines", "progress", "simulation", "last_connections")


def plan_page(store: Store, plan: Row, archive: Archive, objective: Objective, after: Score) -> bytes:
    name, network = f"{feed_name(plan['feed'])}, plan {plan['plan_id']}", NetworkView(store)
    data = {
        "name": name,
        "network": network.today(archive),
        "changes": as_changes(edits_of(store, after.shifts)),
        "arrivals": network.changed_arrivals(after.shifts),
        "faults": [each for each in plan["summary"].get("accepted", []) if not each["rule"].startswith("guard: ")],
        "result": result_view(store, plan["summary"], plan["plan_id"], after),
        "transfers": _transfers(store, plan),
        **_proposals(store, plan, objective, after),
    }
    return page(name, data)


def result_view(store: Store, summary: Row, plan_id: int, after: Score) -> Row:
    """Needs the plan's rows in the public tables."""
    view = {"heading": plan_heading(summary), "headlines": headlines(summary), "warnings": summary["warnings"]}
    if not (summary.get("journeys") and after.shifts.any()):
        return view
    from syncline.report.journeys import extreme_journeys  # numba is slow to load.

    return view | {"riders": riders_view(store, plan_id), "journeys": extreme_journeys(store, after)}


def _transfers(store: Store, plan: Row) -> Row:
    """The paper's model, which knows only those who change lines."""
    plan_id, summary, cost = plan["plan_id"], plan["summary"], load_settings(plan["settings"]).cost
    tables = {name: store.rows(f"report/{name}", plan_id=plan_id) for name in _OF_TRANSFERS}
    gains: dict[str, float] = {}
    for row in tables["hours"]:
        hour = f"{row['hour']:02}:00"
        gains[hour] = gains.get(hour, 0) + row["before"] - row["after"]
    return {
        **tables,
        "is_the_objective": summary.get("objective", "transfers") == "transfers",
        "totals": store.rows("report/headline", plan_id=plan_id, comfort_s=cost.comfort_s),
        "before": summary["before"],
        "after": summary["after"],
        "comfort_s": cost.comfort_s,
        "busiest_hour": busiest_hour(gains),
    }


def _proposals(store: Store, plan: Row, objective: Objective, after: Score) -> Row:
    summary, found = plan["summary"], store.arrays("record/proposal_sections", plan_id=plan["plan_id"])
    numbers = np.zeros_like(after.shifts)
    numbers[found["section"]] = found["proposal"]
    proposals = [
        {**row, "changes": as_changes(edits_of(store, after.shifts * (numbers == row["proposal"])))}
        for row in summary.get("proposals", [])
    ]
    if summary.get("is_edited"):
        return {"proposals": proposals}
    db, out = Path(store.value("report/database") or "FILE"), Path(plan["settings"].get("out") or "adopted.zip")
    export = {
        "start": f"syncline export --db {shlex.quote(db.name)} --plan {plan['plan_id']}",
        "end": f"--out {shlex.quote(out.name)}",
        "tested": {",".join(map(str, key)): harm for key, harm in tested_choices(objective, after, numbers).items()},
    }
    return {"proposals": proposals, "export": export}
