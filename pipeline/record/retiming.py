"""Writes new running times into the public tables, with the stretches and layovers that were found wanting."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.words import counted, duration, line_name
from syncline.model.running import CALLS, EARLY, ON_TIME, RIDDEN_S, SCHEDULED_S, Retiming, RunningTimes
from syncline.settings.model import Settings
from syncline.store.connection import Columns, Row, Store
from syncline.store.schema import RETIMING_TABLES

MOST_LISTED = 10


def changed_hops(problem: RunningTimes, found: Retiming, bands: list[str]) -> Columns:
    numbers = np.zeros(len(found.before), np.int64)
    numbers[found.offered] = np.arange(1, len(found.offered) + 1)
    hop, hours = np.arange(len(found.changes)), np.array(bands, object)[problem.band]
    return {"hop": hop, "change_s": found.changes, "hours": hours, "proposal": numbers[found.part]}


def replayed_events(problem: RunningTimes, changes: Ints) -> Columns:
    """Each event that was seen, with how late it would have been by the new times."""
    measured, planned_s = problem.measured, problem.times(changes)
    day, hop, side = np.nonzero(~np.isnan(measured.late_s))
    late_s = np.array([measured.as_run(each, planned_s[:, 0]) - planned_s for each in range(len(measured.dates))])
    return {"day": day.copy(), "hop": hop.copy(), "side": side.copy(), "late_s": late_s[day, hop, side]}


def record_retiming(store: Store, problem: RunningTimes, found: Retiming, bands: list[str], settings: Settings) -> Row:
    """Returns its part of the summary."""
    number, changes, run = store.value("retiming/next_id"), found.changes, problem.measured.run
    oldest = number - settings.job.keep_plans
    store.connection.execute(
        "".join(f"delete from syncline.{t} where retiming_id <= {oldest:d};" for t in RETIMING_TABLES)
    )
    seen, replayed = replayed_events(problem, 0 * changes), replayed_events(problem, changes)
    with store.given(changed=changed_hops(problem, found, bands), seen=seen, replayed=replayed):
        least = settings.running_times.least_observations
        store.run("retiming/running_times", "retiming/turns", retiming_id=number, least_observations=least)
    proposals = list(_proposals(store, problem, found, bands))
    store.insert_rows("syncline.retiming_proposals", ({"retiming_id": number, **row} for row in proposals))
    before, after = found.before.sum(0), found.after.sum(0)
    return {
        "retiming_id": number,
        "is_tested": len(problem.measured.dates) > 1,
        "on_time": _shares(before, after, ON_TIME),
        "early": _shares(before, after, EARLY),
        "calls": int(before[CALLS]),
        "scheduled_change_percent": float(100 * (after[SCHEDULED_S] / max(before[SCHEDULED_S], 1) - 1)),
        "riding_change_percent": float(100 * (after[RIDDEN_S] / max(before[RIDDEN_S], 1) - 1)),
        "trips_retimed": len(np.unique(run[changes != 0])),
        "trips_held_back": len(np.unique(run[changes != found.wanted])),
        "proposals": proposals,
        "worst_stretches": store.rows("retiming/worst_stretches", retiming_id=number)[:MOST_LISTED],
        "short_cycles": store.rows("retiming/cycles"),
        "short_layovers": len(store.rows("retiming/short_layovers", retiming_id=number)),
    }


def _shares(before: Floats, after: Floats, kind: int) -> dict[str, float]:
    pairs = ("before_percent", before), ("after_percent", after)
    return {name: float(100 * each[kind] / max(each[CALLS], 1)) for name, each in pairs}


def _proposals(store: Store, problem: RunningTimes, found: Retiming, bands: list[str]) -> Iterator[dict[str, Any]]:
    """With `only`, those that are left out show no change."""
    lines, lasts = store.column("record/lines"), np.flatnonzero(~problem.measured.goes_on)
    changes = np.bincount(problem.measured.run, found.changes != 0) > 0
    for number, part in enumerate(found.offered.tolist(), start=1):
        own = found.part[lasts] == part
        hop, ends_s = lasts[own][0], found.changes[lasts[own & changes]].tolist() or [0]
        line, hours, trips = lines[problem.line[hop]], bands[problem.band[hop]], int(np.count_nonzero(own & changes))
        old, new = _shares(found.before[part], found.after[part], ON_TIME).values()
        by = " to ".join(dict.fromkeys("+" * (each > 0) + duration(each) for each in (min(ends_s), max(ends_s))))
        yield {
            "proposal": number,
            "is_adopted": bool(trips),
            "line": line,
            "hours": hours,
            "trips": trips,
            "least_change_s": min(ends_s),
            "most_change_s": max(ends_s),
            "on_time_before_percent": old,
            "on_time_after_percent": new,
            "sentence": (
                f"On {line_name(line)}, {hours}: new times for {counted(trips, 'trip')}, by {by} from end to end. "
                f"On time goes from {old:.0f}% to {new:.0f}%."
            ),
        }
