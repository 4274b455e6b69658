"""Writes new running times into the public tables, with the stretches and layovers that were found wanting."""

from collections.abc import Iterator

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.words import counted, duration, line_name
from syncline.evaluate.punctuality import Endings, arrival_lateness, endings, tally
from syncline.model.running import CALLS, EARLY, ON_TIME, RIDDEN_S, SCHEDULED_S, Fold, Retiming, RunningTimes
from syncline.settings.model import RunningTimeSettings, Settings
from syncline.store.connection import Columns, Row, Store
from syncline.store.schema import RETIMING_TABLES

MOST_LISTED = 10


def changed_hops(problem: RunningTimes, found: Retiming, bands: list[str]) -> Columns:
    numbers = np.zeros(len(found.before), np.int64)
    numbers[found.offered] = np.arange(1, len(found.offered) + 1)
    return {
        "hop": np.arange(len(found.changes)),
        "change_s": found.changes,
        "hours": np.array(bands, object)[problem.band],
        "proposal": numbers[found.part],
    }


def replayed_events(problem: RunningTimes, changes: Ints) -> Columns:
    """Lists each event that was seen, with how late it would have been by the new times."""
    measured = problem.measured
    planned_s = problem.times(changes)
    day, hop, side = np.nonzero(~np.isnan(measured.late_s))
    late_s = np.array([measured.as_run(each, planned_s[:, 0]) - planned_s for each in problem.days])
    return {"day": day.copy(), "hop": hop.copy(), "side": side.copy(), "late_s": late_s[day, hop, side]}


def punctuality_with(
    problem: RunningTimes, found: Retiming, changes: Ints, lines: list[str], rules: RunningTimeSettings
) -> Row:
    """States the punctuality of any changes, such as some of those that were found, in all and by line.

    Where they take up a proposal, each day is judged by that proposal as it was fitted to the other days. So all of
    the changes that were found give the figures of their summary. `lines` names the lines by their numbers.
    """
    run = problem.measured.run
    is_changed = (np.bincount(run, changes != 0) > 0)[run]
    is_proposed = (np.bincount(run, found.changes != 0) > 0)[run]
    is_taken_up = np.isin(found.part, found.part[is_changed & is_proposed]) & (is_changed | ~is_proposed)
    folds = [Fold(days, changes + (own - found.changes) * is_taken_up) for days, own in found.folds]
    after = tally(problem, folds, rules)

    def of_parts(parts: Ints) -> Row:
        return _punctuality(found.before[parts].sum(0), after[parts].sum(0))

    changed_lines = np.unique(problem.line[is_changed]).tolist()
    by_line = [{"line": lines[each], **of_parts(np.unique(found.part[problem.line == each]))} for each in changed_lines]
    return {**of_parts(np.unique(found.part[problem.is_asked])), "by_line": by_line}


def record_retiming(store: Store, problem: RunningTimes, found: Retiming, bands: list[str], settings: Settings) -> Row:
    """Stores the retiming, and returns its part of the summary."""
    rules = settings.running_times
    number = store.value("retiming/next_id")
    oldest = number - settings.job.keep_plans
    for table in RETIMING_TABLES:
        store.connection.execute(f"delete from syncline.{table} where retiming_id <= {oldest:d}")

    ended = endings(problem, problem.days, found.changes)
    usual_s, needed_s = arrival_lateness(problem, ended, rules.least_observations)
    known = np.flatnonzero(~np.isnan(usual_s))
    lateness = {"hop": problem.last_hops[known], "usual_s": usual_s[known], "needed_s": needed_s[known]}
    seen = replayed_events(problem, np.zeros_like(found.changes))
    with store.given(changed=changed_hops(problem, found, bands), seen=seen, arrival_lateness=lateness):
        store.run("retiming/running_times", retiming_id=number, least_observations=rules.least_observations)
        store.run("retiming/turns")
    lines = store.column("record/lines")
    proposals = list(_proposals(problem, found, ended, usual_s, lines, bands))
    store.insert_rows("syncline.retiming_proposals", ({"retiming_id": number, **row} for row in proposals))

    run = problem.measured.run
    return {
        "retiming_id": number,
        "is_tested": len(problem.days) > 1,
        **punctuality_with(problem, found, found.changes, lines, rules),
        "trips_retimed": len(np.unique(run[found.changes != 0])),
        "trips_held_back": len(np.unique(run[found.changes != found.wanted])),
        "proposals": proposals,
        "worst_stretches": store.rows("retiming/worst_stretches", retiming_id=number)[:MOST_LISTED],
        "short_cycles": store.rows("retiming/cycles"),
        "short_layovers": len(store.rows("retiming/short_layovers", retiming_id=number)),
    }


def _punctuality(before: Floats, after: Floats) -> Row:
    def shares(column: int) -> dict[str, float]:
        calls = max(before[CALLS], 1)
        return {
            "before_percent": float(100 * before[column] / calls),
            "after_percent": float(100 * after[column] / calls),
        }

    def growth_percent(column: int) -> float:
        return float(100 * (after[column] - before[column]) / max(before[column], 1))

    return {
        "on_time": shares(ON_TIME),
        "early": shares(EARLY),
        "calls": int(before[CALLS]),
        "scheduled_change_percent": growth_percent(SCHEDULED_S),
        "riding_change_percent": growth_percent(RIDDEN_S),
    }


def _proposals(
    problem: RunningTimes, found: Retiming, ended: Endings, usual_s: Floats, lines: list[str], bands: list[str]
) -> Iterator[Row]:
    """Describes each offered part. With `only`, those that are left out show no change."""
    lasts = problem.last_hops
    is_changed = np.bincount(problem.measured.run, found.changes != 0) > 0
    longer_s = found.changes[lasts]
    layover_s = problem.layover_s[lasts]
    can_make_it = ended.longer_s <= longer_s[ended.run]
    tested_parts = {part for fold in found.folds for part in found.part[fold.changes != 0].tolist()}
    for number, part in enumerate(found.offered.tolist(), start=1):
        hop = np.argmax(found.part == part)
        own = (found.part[lasts] == part) & is_changed
        own_changes_s = longer_s[own].tolist() or [0]
        made = can_make_it[own[ended.run]]
        on_time = _punctuality(found.before[part], found.after[part])["on_time"]
        row = {
            "proposal": number,
            "is_adopted": bool(own.any()),
            "line": lines[problem.line[hop]],
            "hours": bands[problem.band[hop]],
            "trips": int(own.sum()),
            "least_change_s": min(own_changes_s),
            "most_change_s": max(own_changes_s),
            "on_time_before_percent": on_time["before_percent"],
            "on_time_after_percent": on_time["after_percent"],
            "can_make_percent": float(100 * made.mean()) if len(made) else None,
            "recovery_s": _least((layover_s - longer_s)[own]),
            "usual_recovery_s": _least((layover_s - usual_s)[own]),
        }
        yield row | {"sentence": _sentence(row, part in tested_parts)}


def _least(seconds: Floats) -> int | None:
    known = seconds[~np.isnan(seconds)]
    return round(known.min()) if len(known) else None


def _sentence(row: Row, is_tested: bool) -> str:
    ends_s = dict.fromkeys([row["least_change_s"], row["most_change_s"]])
    by = " to ".join(f"+{duration(each)}" if each > 0 else duration(each) for each in ends_s)
    length = f"by {by} from end to end" if any(ends_s) else "with the same time from end to end"
    sentences = [
        f"On {line_name(row['line'])}, {row['hours']}: new times for {counted(row['trips'], 'trip')}, {length}."
    ]
    before = row["on_time_before_percent"]
    if is_tested:
        sentences.append(f"On time goes from {before:.0f}% to {row['on_time_after_percent']:.0f}%.")
    else:
        sentences.append(f"{before:.0f}% are on time today, and too few trips were measured to test the gain.")
    if row["can_make_percent"] is not None:
        sentences.append(f"{row['can_make_percent']:.0f}% of measured trips can make the new time.")
    if row["recovery_s"] is not None:
        sentences.append(f"The least recovery before a next trip is {duration(row['recovery_s'])}.")
    if row["usual_recovery_s"] is not None and row["usual_recovery_s"] < 0:
        sentences.append("Usual lateness takes more than that.")
    return " ".join(sentences)
