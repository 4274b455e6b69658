"""The report of a plan."""

from collections.abc import Callable, Sequence
from pathlib import Path

from syncline.basics.shell import quoted
from syncline.basics.words import busiest_hour
from syncline.evaluate.figures import compared
from syncline.evaluate.proposals.choices import Choice
from syncline.evaluate.scoring import Score
from syncline.gtfs.archive import Archive
from syncline.model.edits import Planned, applied
from syncline.model.schedule import Schedule
from syncline.report.comparison import riders_view
from syncline.report.headlines import headlines, plan_heading
from syncline.report.network import as_changes, network_view
from syncline.report.operation import operations_view
from syncline.report.page import feed_name, page
from syncline.report.wording import in_page_words
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, Store

_OF_TRANSFERS = ("stations", "connections", "waits", "hours", "lines", "progress", "simulation", "last_connections")


def plan_page(
    store: Store,
    plan: Row,
    archive: Archive,
    schedule: Schedule,
    planned: Sequence[Planned],
    after: Score,
    tested_choices: Callable[[], dict[Choice, str]],
) -> bytes:
    summary = plan["summary"]
    name = f"{feed_name(plan['feed'])}, {summary.get('name') or 'plan ' + str(plan['plan_id'])}"
    data = {
        "name": name,
        "network": network_view(store, archive),
        **as_changes(schedule),
        "demand": summary["demand"],
        "faults": [
            fault | {"detail": in_page_words(fault["detail"], is_sentence=False)}
            for fault in summary.get("accepted", [])
        ],
        "effect": _effect(summary, after),
        "decision": _decision(summary),
        "operations": operations_view(after),
        "result": result_view(store, summary, plan["plan_id"], after),
        "transfers": _transfers(store, plan),
        **_proposals(store, plan, schedule, planned, tested_choices),
    }
    return page(name, data)


def result_view(store: Store, summary: Row, plan_id: int, after: Score) -> Row:
    """Needs the plan's rows in the public tables."""
    view = {
        "heading": plan_heading(summary),
        "headlines": headlines(summary),
        "warnings": list(map(in_page_words, summary["warnings"])),
        "operating": summary.get("operating"),
        "curve": summary.get("service", {}).get("curve"),
    }
    if after.is_today or not summary.get("journeys"):
        return view
    from syncline.report.journeys import extreme_journeys  # numba is slow to load.

    return view | {"riders": riders_view(store, plan_id), "journeys": extreme_journeys(store, after)}


def _effect(summary: Row, after: Score) -> Row | None:
    """Returns the figures that the workbench's bar has for the same edits."""
    if after.is_today:
        return None
    comparison = compared(after)
    return {
        "journeys": comparison and comparison.effect(),
        **{key: summary.get(key) for key in ("before", "after", "operating")},
    }


def _decision(summary: Row) -> Row:
    """Returns what a board is asked to approve: a draft's steps, or else the plan's proposals."""
    proposals = summary.get("proposals", [])
    steps = summary.get("steps") or [row["reason"] for row in proposals if "reason" in row]  # Release 2 gave none.
    return {"steps": steps, "dates": summary.get("dates_changed", {}).get("text"), "yearly": summary.get("yearly")}


def _transfers(store: Store, plan: Row) -> Row:
    """The paper's model, which knows only those who change lines."""
    plan_id = plan["plan_id"]
    summary = plan["summary"]
    cost = load_settings(plan["settings"]).cost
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


def _proposals(
    store: Store,
    plan: Row,
    schedule: Schedule,
    planned: Sequence[Planned],
    tested_choices: Callable[[], dict[Choice, str]],
) -> Row:
    """Running times that all proposals rest on are `common` to every choice of them."""
    summary = plan["summary"]
    common = applied(Schedule.of(schedule.feed), (edit for proposal, edit in planned if proposal is None))
    proposals = []
    for row in summary.get("proposals", []):
        alone = applied(common, (edit for proposal, edit in planned if proposal == row["proposal"]))
        # Added runs keep the numbers that they have in the whole plan.
        numbers = {run: schedule.added[key] for key, run in alone.added.items()}
        changes = as_changes(alone, common)
        for name in ("changes", "added"):
            changes[name] = [(numbers.get(run, run), *rest) for run, *rest in changes[name]]
        proposals.append(row | changes)
    if summary.get("name") or (summary.get("solver") == "edits" and len(proposals) < 2):
        return {"proposals": proposals}
    db = Path(store.value("report/database") or "FILE")
    out = Path(plan["settings"].get("out") or "proposals.zip")
    export = {
        "start": f"syncline export --db {quoted(db.name)} --plan {plan['plan_id']}",
        "end": f"--out {quoted(f'{out.stem}-chosen.zip')}",
        "tested": {",".join(map(str, key)): harm for key, harm in tested_choices().items()},
    }
    return {"proposals": proposals, "export": export, "common": as_changes(common)["changes"]}
