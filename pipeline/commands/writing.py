"""Writing a plan's feed: aside at first, to be read back and checked before it replaces anything."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syncline.basics.dates import Span
from syncline.basics.errors import CheckError, Fault, listing
from syncline.basics.log import log
from syncline.basics.words import listed
from syncline.commands.drafting.base import Base
from syncline.derive.feed import load_feed
from syncline.derive.stage import derive_network
from syncline.evaluate.figures import compared, figures
from syncline.evaluate.guard import Harm
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.export.meaning import differing_dates
from syncline.export.reading_back import read_back
from syncline.export.validator import validate
from syncline.export.writing import write_feed
from syncline.gtfs.archive import Archive
from syncline.ingest.stage import ingest_feed
from syncline.model.feed import Feed
from syncline.model.schedule import Schedule
from syncline.record.plan import Outcome
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store
from syncline.store.opening import memory_store
from syncline.version import VERSION

MOST_DATES_NAMED = 5


class Written(NamedTuple):
    """A staged feed, with what reading it back found."""

    feed: Archive
    faults: list[Fault]


def write_staged(store: Store, original: Archive, schedule: Schedule, span: Span, path: Path) -> Written:
    """A feed that only moves and holds trips is compared row by row, which is quick. Any other is read afresh."""
    log.info("Writing the feed and reading it back")
    write_feed(store, original, schedule, span, path)
    written = Archive(path, "the written feed", replace(original.limits, max_unpacked_mb=math.inf))
    is_other = schedule.is_added_or_cancelled | schedule.is_reblocked
    is_other |= schedule.is_stretched & schedule.feed.is_frequency[schedule.template]
    if is_other.any() or schedule.retimed or schedule.added or span != Span():
        dates = list(map(str, differing_dates(schedule, span, feed_of(written, store.warnings))))
        detail = f"the feed does not have the plan's trips on {listed(dates, MOST_DATES_NAMED)}"
        return Written(written, [Fault("plan", detail)] if dates else [])
    found, faults, _ = read_back(store, schedule.feed, original, written, holds=bool(schedule.stretches))
    held = found.stretches.keys() | schedule.stretches.keys()
    has_its_holds = all(np.array_equal(found.stretch_s(run), schedule.stretch_s(run)) for run in held)
    if not (has_its_holds and np.array_equal(found.shift_s, schedule.shift_s)):
        faults.append(Fault("plan", "the trips in the feed are not where the plan has them"))
    return Written(written, faults)


def feed_of(archive: Archive, known_warnings: list[str]) -> Feed:
    settings = Settings(input=archive.limits)
    with memory_store() as store:
        store.warnings = list(known_warnings)
        ingest_feed(store, archive, settings)
        derive_network(store, settings)
        return load_feed(store)


def export_plan(base: Base, plan: Row, outcome: Outcome, path: Path, files: Settings) -> Row:
    with base.store.fork() as other:
        written = write_staged(other, base.archive, outcome.schedule, outcome.span, path)
    return approve(base, plan, outcome, written, files)


def approve(base: Base, plan: Row, outcome: Outcome, staged: Written, files: Settings) -> Row:
    """Returns the plan's summary. A plan of another version was held to that version's rules and costs."""
    store = base.store
    summary = plan["summary"]
    written, faults = staged
    if not faults and plan["version"] == VERSION:
        faults = _broken_by_search(base, outcome) if outcome.search else []
        if not summary.get("adopted") and not outcome.schedule.retimed:
            faults += [each.fault(outcome.schedule) for each in outcome.broken if each.is_refused]
        journeys = compared(outcome.after)
        found = figures(outcome.after) | (journeys.weighted_figures() if journeys else {})
        faults += _broken_promises(found, {**summary["after"], **(summary["journeys"] or {})})
    if faults:
        places = [f"{fault.rule}: {fault.detail}" for fault in faults]
        raise CheckError(listing("the written feed failed its check, and the old output stays:", places, most=20))
    if plan["output_content_sha256"] not in (None, written.content_sha256):
        raise CheckError(
            f"plan {plan['plan_id']} no longer gives the files that it gave at first; the old output stays"
        )
    validate(written.path, files)
    summary["warnings"] = list(dict.fromkeys([*summary["warnings"], *store.warnings]))
    hashes = {"sha256": written.sha256, "content_sha256": written.content_sha256}
    store.query("store/note_output", **hashes, summary=json.dumps(summary), plan_id=plan["plan_id"])
    return summary


def harms(base: Base, objective: Objective, score: Score) -> list[Fault]:
    """Returns the ways in which riders are worse off. A trip over its capacity is a broken rule, and is not here."""
    breaches = (each for each in objective.breaches(score) if each.harm != Harm.CAPACITY)
    return [Fault(f"guard: {each.harm}", f"on {base.dates[each.day]}, {each.detail}") for each in breaches]


def _broken_by_search(base: Base, outcome: Outcome) -> list[Fault]:
    assert outcome.search
    objective, solution = outcome.search
    faults = harms(base, objective, objective.score(solution.shifts))
    if broken := np.count_nonzero(objective.score.problem.limits.broken_by(solution.shifts)):
        faults.append(Fault("plan", f"the search has broken {broken:,} limits"))
    return faults


def _broken_promises(found: Row, promised: Row) -> list[Fault]:
    return [
        Fault("promise", f"its {name} is {found[name]:.2f}, and the plan's {promised[name]:.2f}")
        for name in found
        if not math.isclose(found[name], promised[name], rel_tol=1e-6, abs_tol=1e-6)
    ]
